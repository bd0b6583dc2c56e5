const table = document.getElementById("problems");
const search = document.getElementById("search");
const choice = document.getElementById("status");
const rows = [...table.tBodies[0].rows];
const texts = rows.map((row) =>
  [0, 1, 2, 7].map((i) => row.cells[i].textContent).concat(row.dataset.words).join(" ").toLowerCase());

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  let shown = 0;
  rows.forEach((row, i) => {
    const wanted = !choice.value || row.dataset.status.split(" ").includes(choice.value);
    row.hidden = !(wanted && words.every((word) => texts[i].includes(word)));
    shown += !row.hidden;
  });
  document.getElementById("shown").textContent = `${shown} of ${rows.length}`;
}

// Bounds sort by growth and times by value. Empty cells come last either way.
function sort(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const natural = new Intl.Collator("en", { numeric: true }).compare;
  const keyed = rows.map((row) => {
    const cell = row.cells[header.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent, numeric: "key" in cell.dataset };
  });
  keyed.sort((a, b) =>
    (a.key === "") - (b.key === "") || sign * (a.numeric ? a.key - b.key : natural(a.key, b.key)));
  const body = table.tBodies[0];
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

for (const button of table.tHead.querySelectorAll("button")) {
  button.addEventListener("click", () => sort(button.parentNode));
}
search.addEventListener("input", filter);
choice.addEventListener("change", filter);
filter();
