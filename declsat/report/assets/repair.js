// The repair of one case, as two rows: the events as logged, and as repaired.

const LONGEST_UNFOLDED_STRETCH = 6;
const EDIT_LABELS = { insert: "+ added", delete: "− removed", modify: "≠ changed", shift: "⇄ moved" };

function repairStory({ activities, repair }) {
  const story = [element("h3", "", "The repair"), ...repair.lines.map((line) => element("p", "", line))];
  if (!repair.edits.length) return story;
  const steps = foldedSteps(alignmentSteps(activities, repair.edits));
  const row = element("ol", "row steps", element("li", "step legend", element("div", "event", "As logged"), element("div", "event", "Repaired")));
  return [...story, appendInPortions(row, steps.length, EVENTS_AT_ONCE, (index) => stepColumn(steps[index]))];
}

// The data holds only the edits, each with its place among the steps. The other steps keep the other events, in order.
function alignmentSteps(activities, edits) {
  const edited = new Set(edits.map(([, , , , position]) => position));
  const steps = activities.flatMap((activity, position) => (edited.has(position) ? [] : [{ kind: "keep", activity, position }]));
  for (const [place, kind, activity, details, position] of edits) steps.splice(place, 0, { kind, activity, details, position });
  const staying = (step) => step.kind !== "insert" && step.kind !== "shift";
  for (const [place, kind, , , position] of edits) {
    if (kind === "shift") steps[place].overtakes = steps.some((other, at) => staying(other) && at < place !== other.position < position);
  }
  return steps;
}

// A long stretch without an edit shrinks to its two ends and a count.
function foldedSteps(steps) {
  const stretches = [];
  for (const step of steps) {
    const last = stretches[stretches.length - 1];
    if (step.kind === "keep" && last?.[0].kind === "keep") last.push(step);
    else stretches.push([step]);
  }
  return stretches.flatMap((stretch) =>
    stretch.length > LONGEST_UNFOLDED_STRETCH ? [stretch[0], { folded: stretch.length - 2 }, stretch.pop()] : stretch,
  );
}

function stepColumn({ kind, activity, details = [], position, overtakes, folded }) {
  if (folded) {
    return element("li", "step legend", element("div", "event", `… ${counted(folded, "event")} …`), element("div", "event", "unchanged"));
  }
  const plain = () => element("div", "event", element("bdi", "", activity));
  const edited = (...name) =>
    element("div", `event ${kind}`, ...name, element("strong", "", EDIT_LABELS[kind]), ...details.map((detail) => element("small", "", detail)));
  const gap = kind === "insert" ? "missing" : overtakes && `was event ${position + 1}`;
  const repaired = kind === "keep" ? plain() : edited(element(kind === "delete" ? "s" : "b", "", activity));
  return element("li", "step", gap ? element("div", "event gap", gap) : plain(), repaired);
}
