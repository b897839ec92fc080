// Drawing wishes, timetables and shares. Names are only ever set as text.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function placed(className, from, to, ...children) {
  const made = element("div", className, ...children);
  made.style.left = `${100 * from}%`;
  made.style.width = `${100 * (to - from)}%`;
  return made;
}

// A picture that a screen reader reads as one sentence.
function described(picture, text) {
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", text);
  return picture;
}

function row(label, ...contents) {
  return element("div", "row", element("div", "label", label), element("div", "lane", ...contents));
}

function closedTime(cake, room) {
  const open = cake.open([block(room, 0, 1)]);
  const starts = [0, ...open.map((part) => part.to)];
  const ends = [...open.map((part) => part.from), 1];
  const gaps = starts.map((from, index) => [from, ends[index]]).filter(([from, to]) => !same(from, to));
  return gaps.map(([from, to]) => placed("closed", from, to, to - from > 0.15 ? "closed" : ""));
}

// A bar for each wish: the taller, the more the person wants the room then.
function bars(cake, person, room) {
  const drawn = cake.segments(block(room, 0, 1)).map(({ index, from, to }) => {
    const bar = placed(`bar person-${person}`, from, to);
    bar.style.height = `${(100 * cake.levels[person][room][index]) / cake.top}%`;
    return bar;
  });
  return [...drawn, ...closedTime(cake, room)];
}

const levelText = (level) => (level === null ? "" : String(Math.round(10 * level) / 10));

function wishRow(cake, person, room, label) {
  const levels = cake.columns.map((column) => cake.level(person, room, column));
  const numbers = cake.columns.map(({ from, to }, index) =>
    placed("number", from, to, element("span", "", levelText(levels[index]))),
  );
  const made = row(label, ...bars(cake, person, room), ...numbers);
  const said = levels.map((level) => levelText(level) || "closed").join(", ");
  return described(made, `${cake.people[person]}'s wishes for ${cake.rooms[room]}: ${said}`);
}

function axis(cake) {
  const ticks = [];
  let last = -1;
  for (const { at, day, clock } of cake.ticks) {
    if (at - last < 0.19 || (at > 0.85 && at < 1)) continue;
    const tick = element("div", "tick", day ? `${day}\n${clock}` : clock);
    tick.style.left = `${100 * at}%`;
    tick.style.transform = `translateX(${-100 * (at > 0 && at < 1 ? 0.5 : at)}%)`;
    ticks.push(tick);
    last = at;
  }
  const made = row("", ...ticks);
  made.classList.add(cake.ticks[0].day ? "axis-with-days" : "axis");
  made.setAttribute("aria-hidden", "true");
  return made;
}

function labelled(className, { from, to }, text, short) {
  return placed(className, from, to, element("span", "", to - from > 0.16 ? text : to - from > 0.04 ? short : ""));
}

// Who holds each room, with each person's name on their blocks.
function timetable(cake, bundles) {
  const rows = cake.rooms.map((name, room) => {
    const held = bundles.flatMap((bundle, person) =>
      cake
        .open(bundle.filter((each) => each.room === room))
        .map((part) => labelled(`held person-${person}`, part, cake.people[person], cake.keys[person])),
    );
    return row(name, ...held, ...closedTime(cake, room));
  });
  const said = bundles.map((bundle, person) => `${cake.people[person]} has ${cake.describe(bundle)}.`);
  return described(element("div", "timetable", ...rows), said.join(" "));
}

function shareList(cake, shares) {
  const items = shares.map((share, person) =>
    element("span", "share", `${cake.people[person]} `, element("strong", "", percent(share))),
  );
  return element("p", "shares", ...items.flatMap((item) => [item, " "]));
}

// Marks the pieces on a room's lane: the first with a solid frame, and the second with dashes.
function pieceFrames(pieces, room, names) {
  return pieces.flatMap((piece, number) =>
    piece
      .filter((part) => part.room === room && !same(part.from, part.to))
      .map(({ from, to }) =>
        placed(`piece piece-${number}`, from, to, element("span", "", to - from > 0.05 ? names[number] : "")),
      ),
  );
}

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// The worth of both diagonal pieces, for every place of the knife up to `reached`.
function graph(cake, knife, reached) {
  const worth = (place) => cake.share(0, diagonals(place)[0]);
  const swing = Math.max(...cake.edges.map((place) => Math.abs(worth(place) - 0.5)));
  const range = Math.min(0.5, Math.ceil(10 * swing + 0.3) / 10);
  const height = (share) => 50 - (50 * (share - 0.5)) / range;
  const places = [...cake.edges.filter((place) => place < reached), reached];
  const shareOf = (number, place) => (number ? 1 - worth(place) : worth(place));
  const lines = [0, 1].map((number) =>
    svg("polyline", {
      class: `line-${number}`,
      points: places.map((place) => `${100 * place},${height(shareOf(number, place))}`).join(" "),
    }),
  );
  const half = svg("line", { class: "half", x1: 0, x2: 100, y1: 50, y2: 50 });
  const dots = [0, 1].map((number) => {
    const dot = element("div", `dot dot-${number}`, String(number + 1));
    dot.style.left = `${100 * knife}%`;
    dot.style.top = `${height(shareOf(number, knife))}%`;
    return dot;
  });
  const scale = [0.5 + range, 0.5, 0.5 - range].map((share) => element("span", "", percent(share)));
  const drawing = svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, half, ...lines);
  const made = row(element("div", "scale", ...scale), drawing, ...dots);
  made.classList.add("graph");
  return described(made, "A graph of what each piece is worth, wherever the knife has been.");
}
