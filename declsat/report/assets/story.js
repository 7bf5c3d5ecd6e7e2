// One case: its events, the rules it breaks and why, and its repair.

const EVENTS_AT_ONCE = 300;
const LONGEST_DETAILED_TRACE = 12;
const VALUES_IN_VIEW = 3;
const REASONS_AT_ONCE = 4;
const NAMES_PER_LINE = 3;

const timeText = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19).replace("T", " ");
const verdictOf = ({ verdictWords: [good, bad] }, entry) =>
  entry.broken ? element("span", "bad tight", `✕ ${bad}`) : element("span", "good tight", `✓ ${good}`);

// The names of the rules that have one, then the numbers of the others.
function citation(data, rules) {
  const numbers = rules.filter((rule) => !data.rules[rule].name).map((rule) => rule + 1);
  const numbered = numbers.length > 0 && `rule${numbers.length > 1 ? "s" : ""} ${numbers.join(", ")}`;
  return [...rules.map((rule) => data.rules[rule].name), numbered].filter(Boolean).join(", ");
}

// On paper, every rule that is cited is listed.
const listOnPaper = (rule) => byId(`rule-row-${rule}`).classList.add("cited");
const numberBadge = (rule) => element("span", "badge", String(rule + 1));

// The first few rules: by name if they have one, and else each on a line with what it says.
function ruleLines(data, rules, most, remark = () => "") {
  const shown = rules.slice(0, rules.every((rule) => data.rules[rule].name) ? NAMES_PER_LINE * most : most);
  const lines = shown.map((rule) => {
    const { name, title } = data.rules[rule];
    listOnPaper(rule);
    if (!name) return element("div", "rule-line", numberBadge(rule), element("bdi", "", title + remark(rule)));
    return Object.assign(element("bdi", "badge", name + remark(rule)), { title });
  });
  return [...lines, rules.length > shown.length && element("div", "hint", `and ${counted(rules.length - shown.length, "more rule")}`)];
}

function caseStory(data, entry, details) {
  const facts = [`${data.measure} ${scoreText(entry.score)}`, ...details.values.map(({ text }) => text)];
  const story = [
    element("p", "", element("b", "", verdictOf(data, entry)), ...facts.map((fact) => element("bdi", "", `\u2002·\u2002${fact}`))),
    ...(entry.length ? whatHappened(eventRow(data, entry, details), entry) : [element("h3", "", "The case has no events.")]),
  ];
  if (entry.broken) {
    story.push(element("h3", "", `It breaks ${counted(entry.broken, "rule")}`));
    story.push(...entry.rules.map((rule) => brokenRule(data, entry, details, rule)));
  }
  const atRisk = entry.verdict.doubtful.filter((rule) => !entry.rules.includes(rule));
  if (atRisk.length) story.push(element("h3", "", "Another order of the tied events would break"), ...ruleLines(data, atRisk, Infinity));
  story.push(...details.sections.flatMap(sectionStory));
  if (entry.broken && details.repair) story.push(...repairStory(details));
  return story.filter(Boolean);
}

function sectionStory({ title, note, header, rows }) {
  const row = (tag) => (cells) => element("tr", "", ...cells.map((cell) => element(tag, "", element("bdi", "", cell))));
  const table = rows.length > 0 && element("table", "own", element("thead", "", row("th")(header)), element("tbody", "", ...rows.map(row("td"))));
  return [element("h3", "", title), note && element("p", "", note), table];
}

// A long trace starts without most times and values, which would push the reasons out of sight.
function whatHappened(row, entry) {
  const detailed = element("input");
  detailed.type = "checkbox";
  detailed.checked = entry.length <= LONGEST_DETAILED_TRACE;
  const apply = () => row.classList.toggle("brief", !detailed.checked);
  detailed.addEventListener("change", apply);
  apply();
  row.tabIndex = 0; // It may scroll.
  const ties = row.querySelector(".tied") && element("p", "hint", "Events joined by = share a timestamp, so the log does not say which came first.");
  return [element("h3", "", "What happened", element("label", "", detailed, " with all times and values")), row, ties];
}

// For each position: the rules that the event breaks, and those for which it is too late or too early.
function marksOf(violations) {
  const marks = new Map();
  const at = (position) => marks.get(position) ?? marks.set(position, { broken: new Set(), late: new Set(), early: new Set() }).get(position);
  for (const { rule, position, target, lateness } of violations) {
    at(position).broken.add(rule);
    if (lateness) at(Math.max(position, target))[lateness > 0 ? "late" : "early"].add(rule);
  }
  return marks;
}

function eventRow(data, entry, { event, violations }) {
  const marks = marksOf(violations);
  const telling = new Set(entry.rules.flatMap((rule) => data.rules[rule].keys));
  const timed = new Set(violations.filter(({ rule }) => data.rules[rule].timed).flatMap(({ position, target }) => [position ?? 0, target]));
  return appendInPortions(element("ol", "row events"), entry.length, EVENTS_AT_ONCE, (position) => {
    const { activity, time, values, tied } = event(position);
    const { broken = [], late = [], early = [] } = marks.get(position) ?? {};
    const mark = (words, [...rules]) => rules.length > 0 && element("strong", "", `${words} ${citation(data, rules)}`);
    const states = { violating: broken.size, late: late.size || early.size, timed: timed.has(position), tied };
    return element(
      "li",
      ["event", ...Object.keys(states).filter((state) => states[state])].join(" "),
      element("b", "", element("span", "hint", `${position + 1} `), element("bdi", "", activity)),
      time !== null && element("small", "time", timeText(time)),
      ...valueLines(values.sort((a, b) => telling.has(b.key) - telling.has(a.key))),
      mark("✕", broken),
      mark("► too late for", late),
      mark("◄ too early for", early),
    );
  });
}

function valueLines(values) {
  const lines = values.map(({ text }) => element("small", "", text));
  const folded = lines.length > VALUES_IN_VIEW + 1 ? lines.splice(VALUES_IN_VIEW) : [];
  return [...lines, folded.length > 0 && element("details", "", element("summary", "", `${folded.length} more`), ...folded)];
}

function brokenRule(data, entry, { activities, violations }, rule) {
  const own = violations.filter((each) => each.rule === rule);
  const reasons = appendInPortions(element("ul"), own.length, REASONS_AT_ONCE, (index) => {
    const { position, reason } = own[index];
    const place = position === null ? "" : `Event ${position + 1}, ${activities[position]}: `;
    return element("li", "", place && element("bdi", "hint", place), element("bdi", "", reason));
  });
  const doubt = entry.verdict.doubtful.includes(rule) && "This depends on the order of tied events: in another order the rule holds.";
  return element("div", "broken", element("b", "", numberBadge(rule), " ", element("bdi", "", data.rules[rule].title)), reasons, doubt && element("p", "hint", doubt));
}
