// The cases that pass the filters, grouped by their sequence of activities.

const VARIANTS_PER_PAGE = 10;
const STEPS_PER_VARIANT = 24;
const RULES_PER_VARIANT = 2;

function variantsOf(entries) {
  const groups = new Map();
  for (const entry of entries) {
    if (!groups.has(entry.variant)) groups.set(entry.variant, { variant: entry.variant, entries: [], deviating: 0 });
    const group = groups.get(entry.variant);
    group.entries.push(entry);
    group.deviating += entry.broken > 0;
  }
  return [...groups.values()].sort((a, b) => b.deviating - a.deviating || b.entries.length - a.entries.length);
}

// A run of one activity is one step.
function activityChain(data, codes) {
  const runs = [];
  for (const code of codes) {
    if (runs.at(-1)?.code === code) runs.at(-1).times++;
    else runs.push({ code, times: 1 });
  }
  const steps = runs
    .slice(0, STEPS_PER_VARIANT)
    .map(({ code, times }) => element("li", "", element("bdi", "", data.activities[code]), times > 1 && ` ×${times}`));
  const left = runs.slice(STEPS_PER_VARIANT).reduce((sum, run) => sum + run.times, 0);
  const rest = left ? `and ${formatted(left)} more` : !codes.length && "no events";
  return element("ol", "chain", ...steps, rest && element("li", "hint", rest));
}

function variantRow(data, { variant, entries, deviating }, onChoice) {
  const counts = new Map();
  for (const entry of entries) for (const rule of entry.rules) counts.set(rule, (counts.get(rule) ?? 0) + 1);
  const rules = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  return element(
    "tr",
    "",
    element("td", "number", button("link", formatted(entries.length), () => onChoice(variant))),
    element("td", deviating ? "number bad" : "number good", deviating ? `${formatted(deviating)} (${percent(deviating, entries.length)})` : "none"),
    element(
      "td",
      "wide",
      activityChain(data, data.variants[variant]),
      ...ruleLines(data, rules, RULES_PER_VARIANT, (rule) => ` (${counted(counts.get(rule), "case")})`),
    ),
  );
}
