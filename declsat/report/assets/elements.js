// Names reach the page only as text nodes, so no name can become markup.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function button(className, label, onClick) {
  const made = element("button", className, label);
  made.type = "button";
  if (onClick) made.addEventListener("click", onClick);
  return made;
}

// Unlike `disabled`, this leaves the keyboard's focus where it is.
const setAvailable = (control, available) => control.setAttribute("aria-disabled", String(!available));

const formatted = (value) => value.toLocaleString("en", { maximumSignificantDigits: 10 });
const counted = (count, noun) => `${formatted(count)} ${noun}${count === 1 ? "" : "s"}`;
const scoreText = (score) => (score < 1 ? Math.min(score, 0.999) : 1).toFixed(3);

// Appends the items a portion at a time, so that a trace of any length opens at once.
function appendInPortions(list, count, portion, render, from = 0) {
  const to = Math.min(count, from + portion);
  for (let index = from; index < to; index++) list.append(render(index));
  if (to === count) return list;
  const more = element("li", "", button("more", `Show more (${formatted(count - to)} left)`, () => {
    const before = more.previousElementSibling;
    more.remove();
    appendInPortions(list, count, portion, render, to);
    before.nextElementSibling.tabIndex = -1;
    before.nextElementSibling.focus();
  }));
  list.append(more);
  return list;
}

function option(value, label) {
  const made = element("option", "", label);
  made.value = value;
  return made;
}

function bar(share) {
  const filled = element("span");
  filled.style.width = `${100 * share}%`;
  return element("span", "bar", share > 0 && filled);
}

// Only all reads as 100%, and only none as 0%.
const percent = (part, whole) =>
  part === 0 ? "0%" : part === whole ? "100%" : `${Math.min(Math.max((100 * part) / whole, 0.1), 99.9).toFixed(1)}%`;

// A table of which one page is drawn at a time.
class Pages {
  constructor(noun, size, row) {
    Object.assign(this, { noun, size, row, rows: byId(`${noun}-rows`), status: byId(`${noun}-count`) });
    [this.previous, this.next] = this.status.parentElement.querySelectorAll("button");
    this.previous.addEventListener("click", () => this.turnTo(this.page - 1));
    this.next.addEventListener("click", () => this.turnTo(this.page + 1));
  }

  show(items) {
    this.items = items;
    this.turnTo(0);
  }

  turnTo(page) {
    const lastPage = Math.max(0, Math.ceil(this.items.length / this.size) - 1);
    this.page = Math.min(Math.max(page, 0), lastPage);
    const from = this.page * this.size;
    const inView = this.items.slice(from, from + this.size);
    this.rows.replaceChildren(...inView.map((item, offset) => this.row(item, from + offset)));
    const range = lastPage ? `${formatted(from + 1)} to ${formatted(from + inView.length)} of ` : "";
    this.status.textContent = inView.length ? range + counted(this.items.length, this.noun) : `No ${this.noun} matches.`;
    this.previous.hidden = this.next.hidden = lastPage === 0;
    setAvailable(this.previous, this.page > 0);
    setAvailable(this.next, this.page < lastPage);
  }
}
