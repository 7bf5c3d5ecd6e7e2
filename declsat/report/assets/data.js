// Unpacks the data. A part, with the details of its cases, is unpacked when one of them is first opened.

async function unpacked(packed) {
  if (typeof packed !== "string") return packed;
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function runningSums(steps) {
  let sum = 0;
  return steps.map((step) => (step === null ? null : (sum += step)));
}

const valuesAt = (columns, index) =>
  columns.filter(({ codes }) => codes[index] >= 0).map(({ key, values, codes }) => ({ key, text: `${key}: ${values[codes[index]]}` }));
const eventOrNull = (position) => (position < 0 ? null : position);

const binsOf = (text) => new Int16Array(text.length).map((_, index) => text.charCodeAt(index) - "0".charCodeAt(0));

function detailsIn(part, trace, activities) {
  const [firstRow, firstViolation] = [part.rowStarts[trace], part.violationStarts[trace]];
  const { counts, rules, positions, reasons, targets, lateness } = part.violations;
  const violations = Array.from({ length: counts[trace] }, (_, offset) => {
    const row = firstViolation + offset;
    const [position, target] = [eventOrNull(positions[row]), eventOrNull(targets[row])];
    return { rule: rules[row], position, target, reason: part.reasons[reasons[row]], lateness: lateness[row] };
  });
  const event = (position) => {
    const row = firstRow + position;
    const tied = part.tiedToNext[row - 1] === 1;
    return { activity: activities[position], time: part.times[row], values: valuesAt(part.attributes, row), tied };
  };
  const values = valuesAt(part.caseAttributes, trace);
  return { activities, event, violations, values, repair: part.repairs?.[trace], sections: part.sections?.[trace] ?? [] };
}

async function loadedData() {
  const embedded = JSON.parse(byId("data").textContent);
  const data = await unpacked(embedded.index);
  for (const dimension of data.dimensions) dimension.bins = binsOf(dimension.bins);
  const parts = [];
  const partAt = (number) =>
    (parts[number] ??= unpacked(embedded.parts[number]).then((part) => ({
      ...part,
      times: runningSums(part.timeSteps),
      rowStarts: [0, ...runningSums(part.lengths)],
      violationStarts: [0, ...runningSums(part.violations.counts)],
    })));
  data.detailsOf = async ({ index, variant }) => {
    const number = data.firsts.findLastIndex((first) => first <= index);
    const activities = data.variants[variant].map((code) => data.activities[code]);
    return detailsIn(await partAt(number), index - data.firsts[number], activities);
  };
  return data;
}
