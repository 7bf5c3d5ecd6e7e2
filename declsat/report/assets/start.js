// Connects the overview to the list of cases.

const RULES_AT_FIRST = 10;

function showRules(limit) {
  const sought = byId("rule-search").value.trim().toLowerCase();
  const rows = [...byId("rule-rows").rows];
  const matching = rows.filter((row) => row.cells[1].textContent.toLowerCase().includes(sought));
  const shown = new Set(matching.slice(0, limit));
  for (const row of rows) row.classList.toggle("folded", !shown.has(row));
  byId("all-rules").hidden = shown.size === matching.length;
  byId("rule-count").textContent = (shown.size < rows.length ? `${shown.size} of ` : "") + counted(rows.length, "rule");
  return matching;
}

showRules(RULES_AT_FIRST);
byId("rule-search").addEventListener("input", () => showRules(RULES_AT_FIRST));
byId("all-rules").addEventListener("click", () => {
  const firstNew = showRules(Infinity)[RULES_AT_FIRST];
  firstNew.tabIndex = -1;
  firstNew.focus();
});

const data = await loadedData();
const cases = new CaseList(data);
startBreakdown(data, cases);
for (const link of document.querySelectorAll("[data-rule]")) {
  link.addEventListener("click", () => cases.showOnly("rule-filter", link.dataset.rule));
}
for (const column of document.querySelectorAll("[data-band]")) {
  column.addEventListener("click", () => cases.showOnly("band-filter", column.dataset.band));
}
document.querySelectorAll(".causes .link").forEach((link, index) => {
  const [rule, attribute, segment] = data.causes[index];
  link.addEventListener("click", () => cases.showSegment(attribute, segment, rule));
});
