// Fills the table of tasks, which can be searched and sorted, and in which a task is selected.
//
// Uses the globals of common.js and run_shared.js. It makes the page's first selection, so it runs
// after the scripts that listen for one. Names go in as text, and never as HTML.
"use strict";

const MAX_TASK_ROWS = 300;

/** Returns the name of the cause that cost a task the most steps, or "" if there is none. */
function mainCause(task) {
  const maxSteps = Math.max(0, ...task.unfixed ?? []);
  return maxSteps ? data.causes[task.unfixed.indexOf(maxSteps)][0] : "";
}

const formatRate = rate => +rate.toPrecision(3);
const formatGap = seconds => seconds < 0 ? "" : `${+seconds.toFixed(1)} s`;
// This rounds down, so that only a goal that was met reads 100%.
const formatGoalMet = share => `${Math.floor(100 * share + 1e-6)}%`;

// A column sorts by `value`, and shows it through `format`. `isText` sorts it alphabetically and
// aligns it left. `isMinor` hides it on a narrow screen.
const GOAL_MET_COLUMN = { name: "goal met", value: task => task.met, format: formatGoalMet };
const THETA_COLUMN = { name: "Θ", value: task => task.theta, format: theta => theta.toFixed(4) };
const TASK_COLUMNS = [
  { name: "task", value: task => task.id, isText: true },
  { name: "kind", value: task => task.kind, isText: true, isMinor: true },
  { name: "goal", value: task => task.goal, format: formatRate, isMinor: true },
  { name: "observed", value: task => task.observed, format: formatRate, isMinor: true },
  GOAL_MET_COLUMN,
  THETA_COLUMN,
  { name: "longest gap", value: task => task.gap ?? -1, format: formatGap, isMinor: true },
  { name: "why unfixed", value: mainCause, isText: true },
];

const sortOrder = { column: THETA_COLUMN, isAscending: false };
const collator = new Intl.Collator(undefined, { numeric: true }); // Puts "t2" before "t10".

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

/** Returns a task's row, which is selected by a click, by Enter, or by the arrow keys. */
function taskRow(task) {
  const row = Object.assign(document.createElement("tr"), { tabIndex: 0, task });
  for (const column of TASK_COLUMNS) {
    const format = column.format ?? String;
    const cell = textElement("td", format(column.value(task)), cssClassOf(column));
    if (column === GOAL_MET_COLUMN) {
      cell.classList.add("gauge");
      cell.style.setProperty("--met", `${100 * task.met}%`);
    }
    row.append(cell);
  }
  row.onclick = () => {
    selection.select(task);
    byId("life-panel").scrollIntoView({ block: "nearest" });
  };
  row.onkeydown = event => {
    const rowByKey = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling, Enter: row };
    const next = rowByKey[event.key];
    if (!next) return;
    event.preventDefault();
    next.focus();
    selection.select(next.task);
  };
  return row;
}

function highlightSelectedRow() {
  for (const row of byId("task-table").tBodies[0].rows) {
    row.ariaSelected = row.task === selection.task;
  }
}

/** Returns the tasks whose name, kind or main cause contains the search text, in sorted order. */
function matchingTasks() {
  const query = byId("task-search").value.trim().toLowerCase();
  const matches = task =>
    [task.id, task.kind, mainCause(task)].some(text => text.toLowerCase().includes(query));
  const { value, isText } = sortOrder.column;
  const ascending = (a, b) => isText ? collator.compare(value(a), value(b)) : value(a) - value(b);
  const sign = sortOrder.isAscending ? 1 : -1;
  return data.tasks.filter(matches).sort((a, b) => sign * ascending(a, b));
}

/** Fills the table anew, and returns all the tasks that match, including any that are cut off. */
function showTasks() {
  const tasks = matchingTasks();
  const header = document.createElement("tr");
  header.append(...TASK_COLUMNS.map(headerCell));
  byId("task-table").tHead.replaceChildren(header);
  byId("task-table").tBodies[0].replaceChildren(...tasks.slice(0, MAX_TASK_ROWS).map(taskRow));
  byId("task-count").textContent = `${tasks.length} of ${data.tasks.length} tasks` +
    (tasks.length > MAX_TASK_ROWS ? `, of which the first ${MAX_TASK_ROWS} are listed` : "");
  highlightSelectedRow();
  return tasks;
}

/** Fills the table, and selects the track that fell furthest short, or else the first task. */
function setUpTaskTable() {
  byId("task-search").oninput = showTasks;
  selection.listeners.push(highlightSelectedRow);
  const worstFirst = showTasks();
  selection.select(worstFirst.find(task => task.kind === "track" && task.theta) ?? worstFirst[0]);
}

if (byId("task-table")) setUpTaskTable();
