// The share of cases that break a rule, for each value of an attribute.

const VALUES_IN_BREAKDOWN = 12;

function startBreakdown(data, cases) {
  if (!data.dimensions.length || !cases.entries.some((entry) => entry.broken)) return;
  const [attribute, rule] = [byId("breakdown-attribute"), byId("breakdown-rule")];
  attribute.append(...data.dimensions.map(({ name }, index) => option(index, name)));
  if (data.causes.length) [rule.value, attribute.value] = data.causes[0];
  const draw = () => drawBreakdown(data, cases, Number(attribute.value), rule.value === "" ? null : Number(rule.value));
  byId("breakdown").addEventListener("input", draw);
  byId("breakdown").hidden = false;
  draw();
}

function drawBreakdown(data, cases, attribute, rule) {
  const { name, ordered, bins, segments, parts } = data.dimensions[attribute];
  const groups = segments.slice(0, parts).map(([start, stop, text]) => ({ start, stop, text, all: 0, broken: 0 }));
  const groupOfBin = groups.flatMap((group) => Array(group.stop - group.start).fill(group));
  for (const entry of cases.entries) {
    const group = groupOfBin[bins[entry.index]];
    if (!group || (rule !== null && !entry.verdict.applying.includes(rule))) continue;
    group.all++;
    group.broken += rule === null ? entry.broken > 0 : entry.rules.includes(rule);
  }
  const filled = groups.filter((group) => group.all);
  if (!ordered) filled.sort((a, b) => b.broken - a.broken || b.all - a.all);
  const shown = filled.slice(0, VALUES_IN_BREAKDOWN);
  const what = rule === null ? "break any rule" : `break ${citation(data, [rule])}, among those to which it applies`;
  const cut = shown.length < filled.length ? ` These ${shown.length} of ${formatted(filled.length)} values have the most such cases.` : "";
  byId("breakdown-words").textContent = shown.length
    ? `By ${name}: the share of cases that ${what}.${cut}`
    : `No case to which the rule applies has ${name}.`;
  byId("breakdown-bars").replaceChildren(
    ...shown.flatMap(({ text, all, broken }) => [
      button("link", element("bdi", "", valueWords(text)), () => cases.showSegment(attribute, text, rule)),
      bar(broken / all),
      element("span", "tight", `${percent(broken, all)} of ${formatted(all)}`),
    ]),
  );
}
