// The knife and the paintbrush. Each works by pointer and by keyboard.

const SNAP = 0.02; // a dragged knife this near to the place that is sought lands on it

// Calls `move` with the pointer's place across an area, and its height there, while it is down.
function onDrag(area, move) {
  const report = (event) => {
    const box = area.getBoundingClientRect();
    const within = (part) => Math.min(1, Math.max(0, part));
    move(within((event.clientX - box.left) / box.width), within((box.bottom - event.clientY) / box.height));
  };
  area.addEventListener("pointerdown", (event) => {
    area.setPointerCapture(event.pointerId);
    // A finger may only be starting to scroll, so it counts once it lifts or slides sideways.
    if (event.pointerType !== "touch") report(event);
  });
  for (const kind of ["pointermove", "pointerup"]) {
    area.addEventListener(kind, (event) => area.hasPointerCapture(event.pointerId) && report(event));
  }
}

// Makes a slider of an element. It stops at round times, and at the places that `sought` gives.
function knifeControl(cake, area, sought, moveTo) {
  const handle = area.querySelector(".knife");
  const stops = () => [...cake.stops.map((stop) => stop.at), ...sought()].sort((one, other) => one - other);
  const nearest = (places, place) =>
    places.reduce((best, each) => (Math.abs(each - place) < Math.abs(best - place) ? each : best), Infinity);
  let current = 0;

  onDrag(area, (place) => {
    const target = nearest(sought(), place);
    handle.focus({ preventScroll: true });
    moveTo(Math.abs(target - place) < SNAP ? target : nearest(stops(), place));
  });
  handle.addEventListener("keydown", (event) => {
    const later = stops().find((stop) => stop > current + ROUNDING) ?? 1;
    const earlier = stops().findLast((stop) => stop < current - ROUNDING) ?? 0;
    const keys = { ArrowRight: later, ArrowUp: later, ArrowLeft: earlier, ArrowDown: earlier, Home: 0, End: 1 };
    if (!(event.key in keys)) return;
    event.preventDefault();
    moveTo(keys[event.key]);
  });

  return function show(place, reading) {
    current = place;
    handle.style.left = `${100 * place}%`;
    handle.setAttribute("aria-valuenow", Math.round(100 * place));
    handle.setAttribute("aria-valuetext", `${cake.time(place)}. ${reading}`);
  };
}

// Makes a row of wishes that can be repainted. It returns the row, and a function that redraws it.
function paintableRow(cake, person, room, changed) {
  const picture = element("div", "paint");
  const columns = cake.columns.filter((column) => cake.level(person, room, column) !== null);
  const paint = (column, level) => {
    cake.paint(person, room, column, Math.min(cake.top, Math.max(0, level)));
    changed();
  };
  const focus = (index) => {
    cells.forEach((cell, other) => (cell.tabIndex = other === index ? 0 : -1));
    cells[index].focus({ preventScroll: true });
  };
  const cells = columns.map((column, index) => {
    const cell = placed("number", column.from, column.to, element("span"));
    cell.tabIndex = index ? -1 : 0;
    cell.setAttribute("role", "spinbutton");
    cell.setAttribute("aria-label", `${cake.people[person]}, ${cake.rooms[room]}, ${column.label}`);
    cell.setAttribute("aria-valuemin", 0);
    cell.setAttribute("aria-valuemax", cake.top);
    cell.addEventListener("keydown", (event) => {
      const level = Math.round(cake.level(person, room, column));
      if (event.key === "ArrowUp") paint(column, level + 1);
      else if (event.key === "ArrowDown") paint(column, level - 1);
      else if (event.key === "ArrowRight") focus(Math.min(index + 1, columns.length - 1));
      else if (event.key === "ArrowLeft") focus(Math.max(index - 1, 0));
      else if (/^[0-9]$/.test(event.key)) paint(column, Number(event.key));
      else return;
      event.preventDefault();
    });
    return cell;
  });
  const made = row(cake.rooms[room], picture, ...cells);
  made.classList.add("paintable");
  onDrag(made.lastChild, (place, height) => {
    const column = columns.find(({ from, to }) => from <= place && place <= to);
    if (column) paint(column, Math.round(height * cake.top));
  });

  function redraw() {
    picture.replaceChildren(...bars(cake, person, room));
    cells.forEach((cell, index) => {
      const level = levelText(cake.level(person, room, columns[index]));
      cell.firstChild.textContent = level;
      cell.setAttribute("aria-valuenow", level);
    });
  }
  return { row: made, redraw };
}
