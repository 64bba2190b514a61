// Fills the table of tasks, which can be searched and sorted, and in which a task is chosen.
//
// Names go in as text, and never as HTML.

import { byId, data, document, textElement } from "../common.js";
import { causeLabel, commonestFirst } from "./causes.js";
import { collator, toSeconds } from "./record.js";
import { follow, state, update } from "./state.js";

const MAX_TASK_ROWS = 300;

/** Returns the name of the cause that has the most steps, or "" if there is none. */
const mainCause = stepsByCause => causeLabel(commonestFirst(stepsByCause)[0]?.[0] ?? "");

/** Returns for how long in all a track was outside its accuracy, or -1 if that is not known. */
const secondsOutside = ({ accuracy, outsideSteps }) => accuracy && outsideSteps
  ? toSeconds(Object.values(outsideSteps).reduce((sum, steps) => sum + steps, 0))
  : -1;

const formatRate = rate => +rate.toPrecision(3);
const formatGap = seconds => seconds < 0 ? "" : `${+seconds.toFixed(1)} s`;
// This rounds down, so that only a whole reads 100%.
const formatShare = share => share < 0 ? "" : `${Math.floor(100 * share + 1e-6)}%`;

// A column sorts by `value`, and shows it through `format`. `isText` sorts it alphabetically and
// aligns it left. `isMinor` hides it on a narrow screen.
const GOAL_MET_COLUMN = { name: "goal met", value: task => task.met, format: formatShare };
const THETA_COLUMN = { name: "Θ", value: task => task.theta, format: theta => theta.toFixed(4) };
const TASK_COLUMNS = [
  { name: "task", value: task => task.id, isText: true },
  { name: "kind", value: task => task.kind, isText: true, isMinor: true },
  { name: "goal", value: task => task.goal, format: formatRate, isMinor: true },
  { name: "observed", value: task => task.observed, format: formatRate, isMinor: true },
  GOAL_MET_COLUMN,
  THETA_COLUMN,
  { name: "longest gap", value: task => task.gap ?? -1, format: formatGap, isMinor: true },
  { name: "usual cause of no fix", value: task => mainCause(task.unfixed), isText: true },
];
if (data.tasks.some(task => task.accuracy)) {
  TASK_COLUMNS.push(
    { name: "within accuracy", value: task => task.held ?? -1, format: formatShare, isMinor: true },
    { name: "time outside", value: secondsOutside, format: formatGap, isMinor: true },
    {
      name: "why outside", value: task => mainCause(task.outsideSteps), isText: true, isMinor: true,
    },
  );
}

const sortOrder = { column: THETA_COLUMN, isAscending: false };

const cssClassOf = column => `${column.isText ? "words" : ""} ${column.isMinor ? "minor" : ""}`;

/** Sorts by a column: text from A, and numbers from the largest. A second call reverses it. */
function sortBy(column) {
  const isRepeat = sortOrder.column === column;
  sortOrder.isAscending = isRepeat ? !sortOrder.isAscending : Boolean(column.isText);
  sortOrder.column = column;
  showTasks();
  byId("task-table").querySelector("[aria-sort] button").focus(); // The old button is gone.
}

function headerCell(column) {
  const cell = textElement("th", "", cssClassOf(column));
  if (sortOrder.column === column) {
    cell.ariaSort = sortOrder.isAscending ? "ascending" : "descending";
  }
  const button = textElement("button", column.name);
  button.onclick = () => sortBy(column);
  cell.append(button);
  return cell;
}

/** Returns a task's row, which is chosen by a click, by Enter, or by the arrow keys. */
function taskRow(task) {
  const row = Object.assign(document.createElement("tr"), { task });
  for (const column of TASK_COLUMNS) {
    const format = column.format ?? String;
    const cell = textElement("td", format(column.value(task)), cssClassOf(column));
    if (column === GOAL_MET_COLUMN) {
      cell.classList.add("gauge");
      cell.style.setProperty("--met", `${100 * task.met}%`);
    }
    row.append(cell);
  }
  row.onclick = () => update({ task }, { reveal: byId("chosen-task") });
  row.onkeydown = event => {
    const rowByKey = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling, Enter: row };
    const next = rowByKey[event.key];
    if (!next) return;
    event.preventDefault();
    if (next === row) return row.click();
    next.focus();
    update({ task: next.task });
  };
  return row;
}

/** Marks the chosen task's row, and returns it. Tab stops at one row only. */
function markChosenRow() {
  const rows = [...byId("task-table").tBodies[0].rows];
  const chosen = rows.find(row => row.task === state.task);
  for (const row of rows) {
    row.ariaSelected = row === chosen;
    row.tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
  }
  return chosen;
}

/** Scrolls the table, but not the page, until the chosen task's row is clear of the header. */
function showChosenRow() {
  const row = markChosenRow();
  if (!row) return;
  const box = byId("task-table").parentElement;
  const lowest = row.offsetTop + row.offsetHeight - box.clientHeight;
  const highest = row.offsetTop - byId("task-table").tHead.offsetHeight;
  box.scrollTop = Math.min(Math.max(box.scrollTop, lowest), highest);
}

/** Returns the tasks whose name, kind or main cause contains the search text, in sorted order. */
function matchingTasks() {
  const query = byId("task-search").value.trim().toLowerCase();
  const matches = task =>
    TASK_COLUMNS.some(({ isText, value }) => isText && value(task).toLowerCase().includes(query));
  const { value, isText } = sortOrder.column;
  const ascending = (a, b) => isText ? collator.compare(value(a), value(b)) : value(a) - value(b);
  const sign = sortOrder.isAscending ? 1 : -1;
  return data.tasks.filter(matches).sort((a, b) => sign * ascending(a, b));
}

function showTasks() {
  const tasks = matchingTasks();
  const header = document.createElement("tr");
  header.append(...TASK_COLUMNS.map(headerCell));
  byId("task-table").tHead.replaceChildren(header);
  byId("task-table").tBodies[0].replaceChildren(...tasks.slice(0, MAX_TASK_ROWS).map(taskRow));
  byId("task-count").textContent = `${tasks.length} of ${data.tasks.length} tasks` +
    (tasks.length > MAX_TASK_ROWS ? `, of which the first ${MAX_TASK_ROWS} are listed` : "");
  markChosenRow();
}

if (byId("task-table")) {
  byId("task-search").oninput = showTasks;
  showTasks();
  follow("task-table", () => [state.task], showChosenRow);
}
