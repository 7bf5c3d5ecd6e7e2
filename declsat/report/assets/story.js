// One case: its events, the rules it breaks and why, and its repair.

const EVENTS_AT_ONCE = 300;
const LONGEST_DETAILED_TRACE = 12;
const LONGEST_UNFOLDED_STRETCH = 6;
const VALUES_IN_VIEW = 3;
const REASONS_AT_ONCE = 4;
const EDIT_LABELS = { insert: "+ added", delete: "− removed", modify: "≠ changed" };

const activityAt = (data, row) => data.activities[data.events.activities[row]];
const isAt = (index) => (column) => column.codes[index] >= 0;
const valuesAt = (columns, index) =>
  columns.filter(isAt(index)).map((column) => `${column.key}: ${column.values[column.codes[index]]}`);
const timeText = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19).replace("T", " ");
const verdictOf = (entry) =>
  entry.broken ? element("span", "bad tight", "✕ deviates") : element("span", "good tight", "✓ conforms");

function ruleBadge(data, rule) {
  const badge = element("span", "badge", String(rule + 1));
  badge.title = data.sentences[rule];
  return badge;
}

function caseStory(data, entry) {
  const violations = data.cases.violations[entry.index].map(([rule, position, reason]) => ({ rule, position, reason }));
  const facts = [`${data.measure} ${scoreText(entry.score)}`, ...valuesAt(data.cases.attributes, entry.index)];
  const story = [
    element("p", "", element("b", "", verdictOf(entry)), ...facts.map((fact) => element("bdi", "", `\u2002·\u2002${fact}`))),
    ...(entry.length ? whatHappened(eventRow(data, entry, violations), entry) : [element("h3", "", "The case has no events.")]),
  ];
  if (entry.broken) {
    story.push(element("h3", "", `It breaks ${counted(entry.broken, "rule")}`));
    story.push(...entry.rules.map((rule) => brokenRule(data, entry, rule, violations.filter((each) => each.rule === rule))));
  }
  if (entry.broken && data.cases.repairs) story.push(...repairStory(data, entry, data.cases.repairs[entry.index]));
  return story;
}

// A long trace starts without its times and values, which would push the reasons out of sight.
function whatHappened(row, entry) {
  const detailed = element("input");
  detailed.type = "checkbox";
  detailed.checked = entry.length <= LONGEST_DETAILED_TRACE;
  const apply = () => row.classList.toggle("brief", !detailed.checked);
  detailed.addEventListener("change", apply);
  apply();
  row.tabIndex = 0; // It may scroll.
  return [element("h3", "", "What happened", element("label", "", detailed, " with times and values")), row];
}

function eventRow(data, entry, violations) {
  const rulesAt = new Map();
  for (const { rule, position } of violations) rulesAt.set(position, (rulesAt.get(position) ?? new Set()).add(rule + 1));
  const telling = new Set(entry.rules.flatMap((rule) => data.ruleKeys[rule]));
  const columns = [...data.events.attributes].sort((a, b) => telling.has(b.key) - telling.has(a.key));
  return appendInPortions(element("ol", "row events"), entry.length, EVENTS_AT_ONCE, (position) => {
    const row = entry.firstRow + position;
    const rules = [...(rulesAt.get(position) ?? [])];
    const time = data.events.times[row];
    return element(
      "li",
      rules.length ? "event violating" : "event",
      element("b", "", element("span", "hint", `${position + 1} `), element("bdi", "", activityAt(data, row))),
      time !== null && element("small", "", timeText(time)),
      ...valueLines(valuesAt(columns, row)),
      rules.length > 0 && element("strong", "", `✕ rule${rules.length > 1 ? "s" : ""} ${rules.join(", ")}`),
    );
  });
}

function valueLines(values) {
  const lines = values.map((value) => element("small", "", value));
  const folded = lines.length > VALUES_IN_VIEW + 1 ? lines.splice(VALUES_IN_VIEW) : [];
  return [...lines, folded.length > 0 && element("details", "", element("summary", "", `${folded.length} more`), ...folded)];
}

function brokenRule(data, entry, rule, violations) {
  const reasons = appendInPortions(element("ul"), violations.length, REASONS_AT_ONCE, (index) => {
    const { position, reason } = violations[index];
    const place = position === null ? "" : `Event ${position + 1}, ${activityAt(data, entry.firstRow + position)}: `;
    return element("li", "", place && element("bdi", "hint", place), element("bdi", "", reason));
  });
  return element("div", "broken", element("b", "", ruleBadge(data, rule), " ", data.sentences[rule]), reasons);
}

function repairStory(data, entry, repair) {
  const story = [element("h3", "", "The repair"), element("p", "", repair.outcome)];
  if (!repair.edits.length) return story;
  const steps = foldedSteps(alignmentSteps(data, entry, repair.edits));
  const row = element("ol", "row steps", element("li", "step legend", element("div", "event", "As logged"), element("div", "event", "Repaired")));
  return [...story, appendInPortions(row, steps.length, EVENTS_AT_ONCE, (index) => stepColumn(steps[index]))];
}

// The data holds only the edits, each with its place among the steps. Every other step keeps the next event.
function alignmentSteps(data, entry, edits) {
  const editAt = new Map(edits.map(([place, kind, activity, details]) => [place, { kind, activity, details }]));
  const steps = [];
  for (let position = 0; position < entry.length || editAt.has(steps.length); ) {
    const step = editAt.get(steps.length) ?? { kind: "keep", activity: activityAt(data, entry.firstRow + position) };
    steps.push(step);
    if (step.kind !== "insert") position++;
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

function stepColumn({ kind, activity, details = [], folded }) {
  if (folded) {
    return element("li", "step legend", element("div", "event", `… ${counted(folded, "event")} …`), element("div", "event", "unchanged"));
  }
  const plain = () => element("div", "event", element("bdi", "", activity));
  const edited = (...name) =>
    element("div", `event ${kind}`, ...name, element("strong", "", EDIT_LABELS[kind]), ...details.map((detail) => element("small", "", detail)));
  const logged = kind === "insert" ? element("div", "event gap", "missing") : plain();
  const repaired = kind === "keep" ? plain() : edited(element(kind === "delete" ? "s" : "b", "", activity));
  return element("li", "step", logged, repaired);
}
