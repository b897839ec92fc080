// Painting wishes. A stroke is a rectangle; it shows at once, and is sent when it ends.
import { act, draw, hand, say, show } from "./talk.js";

const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
let stroke = null;

function brush() {
  const chosen = document.querySelector("[name=brush]:checked").value;
  return chosen === "other" ? Math.max(0, Number(document.querySelector("#other").value)) : Number(chosen);
}

// Painting over the same value clears it.
function valueFrom(cell) {
  return Number(cell.textContent) === brush() && !cell.classList.contains("mixed") ? 0 : brush();
}

function between(first, last) {
  const range = (a, b) => [Math.min(a, b), Math.max(a, b) + 1];
  const rows = [...first.closest("table").rows].slice(...range(first.parentNode.rowIndex, last.parentNode.rowIndex));
  const cells = rows.flatMap((row) => [...row.cells].slice(...range(first.cellIndex, last.cellIndex)));
  return cells.filter((cell) => cell.dataset.start);
}

function colour(cell, value) {
  cell.textContent = value || "";
  cell.className = "";
  cell.style.setProperty("--level", Math.min(1, value / cell.closest("table").dataset.top));
}

async function send(table, cells, value) {
  const stretches = cells.map(({ cellIndex, dataset: { start, end } }) => ({
    start, end, room: table.rows[0].cells[cellIndex].dataset.room,
  }));
  say([]);
  const { refusal } = await act("paint", { person: table.dataset.person, value, stretches });
  if (refusal) show();
}

function restore() {
  for (const [cell, was] of stroke.was) {
    Object.assign(cell, { textContent: was.textContent, className: was.className });
    cell.style.cssText = was.style.cssText;
  }
}

function extend(last) {
  restore();
  stroke.was = new Map(between(stroke.first, last).map((cell) => [cell, cell.cloneNode(true)]));
  for (const cell of stroke.was.keys()) colour(cell, stroke.value);
}

function finish({ type }) {
  if (!stroke) return;
  if (type === "pointerup") send(stroke.table, [...stroke.was.keys()], stroke.value);
  else restore();
  stroke = null;
  hand.down = false;
  if (type !== "pointerup") draw();
}

addEventListener("pointerdown", (event) => {
  const first = event.target.closest(".paint td[data-start]");
  if (!first || event.button || stroke) return;
  stroke = { first, table: first.closest("table"), value: valueFrom(first), was: new Map() };
  hand.down = true;
  extend(first);
});
addEventListener("pointermove", (event) => {
  const cell = stroke && document.elementFromPoint(event.clientX, event.clientY)?.closest("tbody td");
  if (cell && stroke.table.contains(cell)) extend(cell);
});
addEventListener("pointerup", finish);
addEventListener("pointercancel", finish);

// Not on focus, since Tab passes through this field on its way to the grid.
for (const kind of ["input", "pointerdown"]) {
  addEventListener(kind, ({ target }) => {
    if (target.id === "other") document.querySelector("[name=brush][value=other]").checked = true;
  });
}

function neighbour(cell, [down, right]) {
  const { rows } = cell.closest("table");
  for (let steps = 1; ; steps++) {
    const next = rows[cell.parentNode.rowIndex + down * steps]?.cells[cell.cellIndex + right * steps];
    if (!next || next.dataset.start) return next ?? cell;
  }
}

addEventListener("keydown", (event) => {
  const cell = event.target.closest(".paint td[data-start]");
  if (!cell || event.ctrlKey || event.metaKey || event.altKey) return;
  const paint = (cells, value) => {
    for (const painted of cells) colour(painted, value);
    send(cell.closest("table"), cells, value);
  };
  if (event.key in ARROWS) {
    const next = neighbour(cell, ARROWS[event.key]);
    next.focus();
    if (event.shiftKey) paint([cell, next], brush());
  } else if (event.key === " " || event.key === "Enter") {
    paint([cell], valueFrom(cell));
  } else if (/^[0-3]$/.test(event.key)) {
    const chosen = document.querySelector(`[name=brush][value="${event.key}"]`);
    if (chosen) chosen.checked = true;
  } else {
    return;
  }
  event.preventDefault();
});
