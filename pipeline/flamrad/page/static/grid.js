// The logbook's grid: moving by the keys, and pasting from a spreadsheet.

import { typed } from "./morph.js";
import { act } from "./saving.js";

const cellOf = (event) => (event.target.matches?.("#grid td input") ? event.target.closest("td") : null);

document.addEventListener("keydown", (event) => {
  const cell = cellOf(event);
  if (!cell || event.altKey) return;
  if (event.key === "Delete" && !event.target.value) cell.querySelector(".on-focus")?.click();
  // In a cell with a list, the arrows belong to the list.
  const arrows = event.target.list ? {} : { ArrowDown: 1, ArrowUp: -1 };
  const step = { Enter: event.shiftKey ? -1 : 1, ...arrows }[event.key];
  const row = cell.parentElement[step > 0 ? "nextElementSibling" : "previousElementSibling"];
  if (!step || !row) return;
  event.preventDefault();
  const field = row.cells[cell.cellIndex].querySelector("input");
  field.focus();
  field.select();
});

document.addEventListener("paste", (event) => {
  const cell = cellOf(event);
  const text = event.clipboardData.getData("text/plain");
  if (!cell || !/[\t\n]/.test(text.trimEnd())) return;
  event.preventDefault();
  typed.delete(event.target);
  const columns = cell.closest("table").dataset.columns.split(" ").slice(cell.cellIndex).join(" ");
  act("paste_cells", { spot: event.target.parentElement.dataset.spot, columns, text });
});

document.addEventListener("focusin", (event) => {
  const cell = cellOf(event);
  if (cell)
    document.getElementById("column-help").textContent =
      cell.closest("table").rows[0].cells[cell.cellIndex].title;
});
