// Names, colours and lists the causes of steps without a fix, and of steps outside accuracy.

import { byId, GREY, INK, PALETTE, percent, RED, textElement } from "../common.js";
import { OUTAGE_COLOUR } from "./disruptions.js";

// A cause is always named beside its colour, so one that is missing here can do with grey.
const COLOURS = {
  silent: "#b9c4ce", unreachable: INK, masked: "#7a5230", outage: OUTAGE_COLOUR, plan_lost: RED,
  unknown: PALETTE[3], not_detected: PALETTE[6], not_chosen: PALETTE[4],
  not_looked_at: PALETTE[4], too_few_nodes: RED, poor_geometry: PALETTE[1], ambiguous: PALETTE[3],
  turn: PALETTE[2],
};

export const causeColour = cause => COLOURS[cause] ?? GREY;
export const causeLabel = cause => cause.replaceAll("_", " ");

/** Returns [cause, steps] for each cause that occurred, with the commonest first. */
export function commonestFirst(stepsByCause) {
  const occurred = Object.entries(stepsByCause ?? {}).filter(([, steps]) => steps);
  return occurred.sort((a, b) => b[1] - a[1]);
}

/** Fills a description list with the steps that each cause cost, and with what each means. */
export function listCauses(listId, stepsByCause, meanings) {
  const counts = commonestFirst(stepsByCause);
  const total = counts.reduce((sum, [, steps]) => sum + steps, 0);
  byId(listId).replaceChildren(...counts.flatMap(([cause, steps]) => {
    const count = `${steps.toLocaleString("en")} ${steps === 1 ? "step" : "steps"}`;
    const term = textElement("dt", `${causeLabel(cause)}: ${count} (${percent(steps / total)})`);
    term.style.borderColor = causeColour(cause);
    return [term, textElement("dd", meanings[cause])];
  }));
}
