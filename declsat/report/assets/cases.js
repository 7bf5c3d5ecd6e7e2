// The list of cases: search, filters, sorting and pages. Only the rows in view are in the page.

const CASES_PER_PAGE = 20;
const RULES_PER_ROW = 2;
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;
const valueWords = (segmentText) => segmentText.replace(/^is /, "");

class CaseList {
  constructor(data) {
    const { names, scores, costs, bands, variants, verdicts } = data.cases;
    this.data = data;
    this.entries = names.map((name, index) => {
      const [variant, verdict] = [variants[index], data.verdicts[verdicts[index]]];
      const figures = { score: scores[index], cost: costs[index], band: bands[index], length: data.variants[variant].length };
      return { index, name, variant, verdict, rules: verdict.rules, broken: verdict.rules.length, ...figures };
    });
    this.cases = new Pages("case", CASES_PER_PAGE, (entry, place) => this.row(entry, place));
    this.variants = new Pages("variant", VARIANTS_PER_PAGE, (group) => variantRow(data, group, (variant) => this.showVariant(variant)));
    byId("attribute-filter").append(...data.dimensions.map(({ name }, index) => option(index, name)));
    for (const id of ["attribute-filter", "value-filter"]) byId(id).parentElement.hidden = !data.dimensions.length;
    this.listen();
    this.sortBy("score");
  }

  listen() {
    byId("attribute-filter").addEventListener("input", () => this.offerValues());
    byId("filters").addEventListener("input", () => this.filter());
    byId("filters").addEventListener("submit", (event) => event.preventDefault());
    byId("search").addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.open(0);
    });
    byId("clear").addEventListener("click", () => {
      this.reset();
      this.filter();
    });
    byId("previous-case").addEventListener("click", () => this.open(this.opened - 1));
    byId("next-case").addEventListener("click", () => this.open(this.opened + 1));
    byId("close-case").addEventListener("click", () => byId("case").close());
    byId("case").addEventListener("close", () => this.returnToOpened());
    for (const header of document.querySelectorAll("[data-sort]")) {
      header.addEventListener("click", () => this.sortBy(header.dataset.sort));
    }
  }

  reset() {
    byId("filters").reset();
    this.offerValues();
  }

  offerValues() {
    const { segments = [], ordered } = this.data.dimensions[byId("attribute-filter").value] ?? {};
    const texts = segments.map(([, , text]) => text);
    if (!ordered) texts.sort(naturalOrder);
    byId("value-filter").replaceChildren(option("", "any"), ...texts.map((text) => option(text, valueWords(text))));
  }

  showOnly(filter, value) {
    this.reset();
    byId(filter).value = value;
    this.goToList();
  }

  showSegment(attribute, text, rule) {
    this.reset();
    byId("attribute-filter").value = attribute;
    this.offerValues();
    byId("value-filter").value = text;
    if (rule !== null) byId("rule-filter").value = rule;
    this.goToList();
  }

  showVariant(variant) {
    byId("variant-filter").replaceChildren(option("", "any"), option(variant, "the chosen one"));
    byId("variant-filter").value = variant;
    byId("grouped").checked = false;
    this.goToList();
  }

  goToList() {
    this.filter();
    byId("cases").scrollIntoView();
    byId("cases-title").focus();
  }

  sortBy(key) {
    const first = key === "name" || key === "score" ? 1 : -1; // The worst cases come first.
    this.direction = key === this.sortKey ? -this.direction : first;
    this.sortKey = key;
    const rank = (entry) => entry[key] ?? -first * Number.MAX_VALUE;
    const compare = key === "name" ? (a, b) => naturalOrder(a.name, b.name) : (a, b) => rank(a) - rank(b);
    this.entries.sort((a, b) => this.direction * compare(a, b) || a.index - b.index);
    for (const { dataset, parentElement: header } of document.querySelectorAll("[data-sort]")) {
      if (dataset.sort === key) header.setAttribute("aria-sort", this.direction > 0 ? "ascending" : "descending");
      else header.removeAttribute("aria-sort");
    }
    this.filter();
  }

  filter() {
    const sought = byId("search").value.trim().toLowerCase();
    const chosen = (name) => byId(`${name}-filter`).value;
    const [verdict, band, rule, variant] = ["verdict", "band", "rule", "variant"].map(chosen);
    const dimension = this.data.dimensions[chosen("attribute")];
    const [start, stop] = dimension?.segments.find(([, , text]) => text === chosen("value")) ?? [0, Infinity];
    const matching = this.data.activities.map((activity) => activity.toLowerCase().includes(sought));
    const hasActivity = this.data.variants.map((codes) => codes.some((code) => matching[code]));
    const shown = this.entries.filter(
      (entry) =>
        (!verdict || entry.broken > 0 === (verdict === "deviates")) &&
        (!band || entry.band === Number(band)) &&
        (!rule || entry.rules.includes(Number(rule))) &&
        (!variant || entry.variant === Number(variant)) &&
        (!dimension || (start <= dimension.bins[entry.index] && dimension.bins[entry.index] < stop)) &&
        (hasActivity[entry.variant] || entry.name.toLowerCase().includes(sought)),
    );
    // Whoever types "17" wants case 17 before case 117.
    if (sought) shown.sort((a, b) => (b.name.toLowerCase() === sought) - (a.name.toLowerCase() === sought));
    this.cases.show(shown);
    this.variants.show(variantsOf(shown));
    this.showFilters();
  }

  // On paper there are no controls, so words say which cases are listed.
  showFilters() {
    byId("variant-filter").parentElement.hidden = !byId("variant-filter").value;
    byId("variant-list").classList.toggle("folded", !byId("grouped").checked);
    byId("case-list").classList.toggle("folded", byId("grouped").checked);
    const words = [...byId("filters").querySelectorAll("select, [type=search]")]
      .filter((control) => control.value)
      .map((control) => `${control.previousSibling.textContent.trim()}: ${control.selectedOptions?.[0].text ?? control.value}`);
    byId("filter-words").textContent = words.length ? `Only some cases are listed. ${words.join("; ")}` : "";
  }

  row(entry, place) {
    const cost = entry.cost === null ? "no repair" : formatted(entry.cost);
    const numbers = [scoreText(entry.score), cost, formatted(entry.length)];
    const row = element(
      "tr",
      "",
      element("td", "", button("link case-name", entry.name || "(no name)")),
      element("td", "", verdictOf(this.data, entry)),
      ...numbers.map((text) => element("td", "number", text)),
      element("td", "wide", ...ruleLines(this.data, entry.rules, RULES_PER_ROW)),
    );
    row.addEventListener("click", () => this.open(place));
    return row;
  }

  async open(place) {
    const entry = this.cases.items[place];
    if (!entry) return;
    this.opened = place;
    const details = await this.data.detailsOf(entry);
    if (this.opened !== place) return;
    byId("case-title").replaceChildren("Case ", element("bdi", "", entry.name));
    byId("case-story").replaceChildren(...caseStory(this.data, entry, details));
    setAvailable(byId("previous-case"), place > 0);
    setAvailable(byId("next-case"), place < this.cases.items.length - 1);
    if (!byId("case").open) byId("case").showModal();
    byId("case").scrollTop = 0;
  }

  returnToOpened() {
    const page = Math.floor(this.opened / CASES_PER_PAGE);
    if (page !== this.cases.page) this.cases.turnTo(page);
    byId("case-rows").rows[this.opened % CASES_PER_PAGE]?.querySelector("button").focus();
  }
}
