// Says in words how the chosen task stands at the cursor, and lists its longest lapses and gaps.

import { byId, data, percent, textElement } from "../common.js";
import { linkToStep } from "./address.js";
import { causeLabel } from "./causes.js";
import { describeOutage, outagesAt } from "./disruptions.js";
import {
  estimatesOf, formatMetres, isActive, isOutside, latestFix, sampleAt, toSeconds, valueAt,
} from "./record.js";
import { follow, state } from "./state.js";

const MAX_OUTAGES_LISTED = 4;
const MAX_SITES_LISTED = 8;
const NOT_RECORDED = "This run did not record why.";

const fromTo = (start, stop) => `${toSeconds(start)} to ${toSeconds(stop)} s`;

/** Returns a term and its description, which is marked if it `isBad`. `parts` are text or nodes. */
function fact(term, parts, isBad = false) {
  const description = textElement("dd", "", isBad ? "bad" : "");
  description.append(...[parts].flat());
  return [textElement("dt", term), description];
}

function explain(cause, meanings) {
  if (!cause) return [NOT_RECORDED];
  const name = textElement("strong", causeLabel(cause));
  return ["Cause: ", name, textElement("small", meanings[cause])];
}

function listSome(names, limit, separator) {
  const more = names.length > limit ? ` and ${names.length - limit} more` : "";
  return names.slice(0, limit).join(separator) + more;
}

function accuracyFact(task, step) {
  const { accuracy, target, changes, outsideSteps, isLocated } = task;
  if (!target && !accuracy) return [];
  const { track } = estimatesOf(task);
  const i = sampleAt(track, step);
  const { error, step: steps } = track;
  let text = isLocated && data.map.every > 1 ? "No estimate is drawn." : "It has no estimate.";
  if (i >= 0) {
    text = `Its error is ${formatMetres(error[i])}`;
    text += steps[i] === step ? "." : `, as of ${toSeconds(steps[i])} s.`;
  }
  if (!accuracy) return fact("Position", text);
  if (!isOutside(task, step)) return fact(`Within its accuracy of ${formatMetres(accuracy)}`, text);
  const cause = changes && valueAt(changes.outside, step);
  const why = changes || !outsideSteps ? explain(cause, data.outsideCauses) : [];
  const parts = [textElement("div", text), ...why];
  return fact(`Outside its accuracy of ${formatMetres(accuracy)}`, parts, true);
}

function fixFacts(task, step) {
  if (!task.changes) return fact("Fixes", "They are left out, to keep the page small.");
  const fix = latestFix(task, step);
  let text = "None yet.";
  if (fix) {
    const age = `At ${toSeconds(fix.step)} s, ${toSeconds(step - fix.step)} s earlier`;
    text = fix.step === step ? "In this step" : age;
    const sites = listSome(fix.nodes.map(node => data.siteNames[node]), MAX_SITES_LISTED, ", ");
    if (sites) text += `, by ${sites}.`;
    else text += task.target ? ". This run did not record by which nodes." : ".";
  }
  const latest = fact("Latest fix", text);
  if (fix?.step === step) return latest;
  const cause = valueAt(task.changes.causes, step);
  const unfixed = fact("No fix in this step", explain(cause, data.causes), cause === "outage");
  return [...unfixed, ...latest];
}

function taskFacts(task, step) {
  if (!isActive(task, step)) {
    const life = linkToStep(fromTo(...task.life), task.life[0]);
    return fact("Not active", ["It exists from ", life, "."]);
  }
  if (task.kind === "survey") return fact("Survey", `It met ${percent(task.met)} of its goal.`);
  return [...accuracyFact(task, step), ...fixFacts(task, step)];
}

function outageFact(step) {
  if (!data.outages.length) return [];
  const outages = outagesAt(step).map(([node, receivers, start, stop]) =>
    `${describeOutage(node, receivers)} from ${fromTo(start, stop)}`);
  const text = listSome(outages, MAX_OUTAGES_LISTED, "; ") || "all nodes work";
  return fact("Hardware", `${text[0].toUpperCase()}${text.slice(1)}.`, outages.length > 0);
}

function showMoment() {
  const { task, step } = state;
  byId("moment-title").textContent = `${task.id} at ${toSeconds(step)} s`;
  byId("moment").replaceChildren(...taskFacts(task, step), ...outageFact(step));
}

/** Lists the chosen track's longest lapses from accuracy, or if it has none, its longest gaps. */
function showSpells() {
  const { lapses = [], gaps = [] } = state.task;
  const list = textElement("ul", "");
  for (const [start, stop, cause, share, step] of lapses.length ? lapses : gaps) {
    const why = cause ? `: ${share < 1 ? "mainly " : ""}${causeLabel(cause)}` : "";
    list.appendChild(textElement("li", "")).append(linkToStep(fromTo(start, stop), step), why);
  }
  const title = `Its longest times ${lapses.length ? "outside accuracy" : "without a fix"}`;
  byId("spells").replaceChildren(...list.children.length ? [textElement("h4", title), list] : []);
}

follow("moment", () => [state.step, state.task], showMoment);
follow("spells", () => [state.task], showSpells);
