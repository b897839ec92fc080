// Screens 1 to 5. `progress` is all that the learner has done, and each screen is drawn from it.

const pair = new Cake(JSON.parse(byId("pair").textContent));
const [cutter, chooser] = pair.people;
const CUTTER = 0;
const CHOOSER = 1;
let progress;

function startAgain() {
  progress = {
    rooms: [0, 1].map(() => ({ knife: 0, choice: null })),
    long: { knife: 0, reached: 0, choice: null },
    swapped: null,
    showBest: false,
  };
}

// Only a change is set, so that a screen reader does not hear the same sentence again.
function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const wantsNothing = () => pair.people.find((_, person) => !pair.total(person));

// One round of cut and choose, on one room or across both.
class Round {
  constructor(id, state, piecesAt) {
    this.id = id;
    this.state = state;
    this.piecesAt = piecesAt;
    this.showKnife = knifeControl(pair, byId(`${id}-area`), () => this.evenPlaces(), (place) => this.move(place));
    this.buttons = [0, 1].map((number) => byId(`${id}-choose-${number}`));
    this.buttons.forEach((button, number) => button.addEventListener("click", () => this.choose(number)));
    byId(`${id}-help`).addEventListener("click", () => {
      if (this.isEven) this.choose(this.favourite);
      else this.move(this.evenPlaces()[0]);
    });
  }

  get pieces() {
    return this.piecesAt(this.state().knife);
  }

  // How much more the first piece is worth to somebody than the second.
  lead(person, place = this.state().knife) {
    const [first, second] = this.piecesAt(place);
    return pair.share(person, first) - pair.share(person, second);
  }

  // Each piece's part of what both are worth to somebody.
  parts(person) {
    const worths = this.pieces.map((piece) => pair.worth(person, piece));
    return worths.map((worth) => (worth ? worth / sum(worths) : 0));
  }

  evenPlaces() {
    return pair.zeros((place) => this.lead(CUTTER, place));
  }

  get isEven() {
    return same(this.lead(CUTTER), 0);
  }

  get favourite() {
    return this.lead(CHOOSER) > -ROUNDING ? 0 : 1;
  }

  get isDone() {
    const { choice } = this.state();
    return this.isEven && choice !== null && (choice === this.favourite || same(this.lead(CHOOSER), 0));
  }

  // What the cutter and the chooser get.
  get bundles() {
    const { choice } = this.state();
    return [this.pieces[1 - choice], this.pieces[choice]];
  }

  move(place) {
    const state = this.state();
    if (!same(place, state.knife)) state.choice = null;
    state.knife = place;
    state.reached = Math.max(state.reached ?? 0, place);
    draw();
  }

  choose(number) {
    this.state().choice = number;
    draw();
  }

  // Does what the learner has left undone, since a later screen builds on it.
  finish() {
    if (!this.isEven) this.state().knife = this.evenPlaces()[0];
    if (!this.isDone) this.state().choice = this.favourite;
  }

  drawControls(names) {
    const [first, second] = this.parts(CUTTER).map(percent);
    const reading = `To ${cutter}, ${names[0]} is worth ${first}, and ${names[1]} is worth ${second}.`;
    this.showKnife(this.state().knife, reading);
    say(`${this.id}-reading`, `The knife is at ${pair.time(this.state().knife)}. ${reading}`);
    byId(`${this.id}-choices`).hidden = !this.isEven;
    this.buttons.forEach((button, number) => {
      button.textContent = `${chooser} takes ${names[number]}`;
      button.setAttribute("aria-pressed", this.state().choice === number);
    });
    byId(`${this.id}-say`).classList.toggle("done", this.isDone);
  }

  // What to say once the cut is even, until the learner has chosen well.
  askToChoose(names) {
    const [first, second] = this.parts(CHOOSER).map(percent);
    const worths = `To ${chooser}, ${names[0]} is worth ${first}, and ${names[1]} is worth ${second}.`;
    if (this.state().choice === null) return `${worths} Choose for ${chooser}.`;
    return `${worths} ${chooser} would rather have the other one.`;
  }
}

// 1. Wishes

const paintRows = pair.people.map((_, person) =>
  pair.rooms.map((_, room) =>
    paintableRow(pair, person, room, () => {
      startAgain();
      draw();
    }),
  ),
);
paintRows.forEach((rows, person) => byId(`wishes-${person}`).append(...rows.map((each) => each.row), axis(pair)));
for (const button of document.querySelectorAll(".restore")) {
  button.addEventListener("click", () => {
    pair.restore();
    startAgain();
    goTo(currentScreen);
  });
}

function drawWishes() {
  paintRows.flat().forEach((each) => each.redraw());
  const idle = wantsNothing();
  say("wishes-say", idle ? `${idle} now wants nothing at all. Raise one of their bars to go on.` : "");
}

// 2. Each room on its own

const SIDES = ["the early side", "the late side"];
const roomRounds = pair.rooms.map(
  (_, room) =>
    new Round(`room-${room}`, () => progress.rooms[room], (place) => [[block(room, 0, place)], [block(room, place, 1)]]),
);

function roomVerdict(round, room) {
  const name = pair.rooms[room];
  if (!round.isEven) return `Move the knife until both sides are worth the same to ${cutter}.`;
  if (!round.isDone) return round.askToChoose(SIDES);
  const got = pair.people.map((person, index) => {
    if (!pair.worth(index, [block(room, 0, 1)])) return `${person} does not want ${name}`;
    const choice = round.state().choice;
    return `${person} has ${percent(round.parts(index)[index === CHOOSER ? choice : 1 - choice])} of ${name}`;
  });
  return `${got[0]}, and ${got[1]}, each by their own wishes.`;
}

const roomByRoom = () => pair.people.map((_, person) => roomRounds.flatMap((round) => round.bundles[person]));

function drawRooms() {
  roomRounds.forEach((round, room) => {
    const rows = pair.people.map((name, person) => wishRow(pair, person, room, name));
    if (round.isDone) {
      rows.forEach((each, person) => each.lastChild.append(...pieceFrames([round.bundles[person]], room, ["gets"])));
    }
    byId(`room-${room}-picture`).replaceChildren(...rows, axis(pair));
    round.drawControls(SIDES);
    say(`room-${room}-say`, roomVerdict(round, room));
  });
  let verdict = "";
  if (roomRounds.every((round) => round.isDone)) {
    const [first, second] = roomByRoom().map((bundle, person) => percent(pair.share(person, bundle)));
    verdict = `Add up both rooms, and each has at least half: ${cutter} ${first}, and ${chooser} ${second}. It looks fair.`;
  }
  say("rooms-say", verdict);
}

// 3. Two rooms at once

function drawClash() {
  roomRounds.forEach((round) => round.finish());
  const uses = roomByRoom().map((bundle, person) => {
    const use = pair.use(person, bundle);
    const rows = pair.rooms.map((name, room) => {
      const held = pair.open([bundle[room]]).map((part) => placed(`held person-${person}`, part.from, part.to));
      const lost = use.lost.filter((part) => part.room === room).map((part) => labelled("lost", part, "× lost", "×"));
      return row(name, ...held, ...lost, ...closedTime(pair, room));
    });
    const name = pair.people[person];
    const picture = described(element("div", "timetable", ...rows), `${name} has ${pair.describe(bundle)}.`);
    byId(`clash-${person}`).replaceChildren(picture, axis(pair));
    const paper = percent(pair.share(person, bundle));
    const twice = `${name} is in both rooms at once. They keep the one that they want more, and lose the other.`;
    const outcome = use.lost.length ? `${twice} Of their ${paper}, they can use ` : `${name} is never in both rooms at once, and can use all of their `;
    byId(`clash-${person}-say`).replaceChildren(outcome, element("strong", "", percent(use.share)), ".");
    return use;
  });
  const short = pair.people.filter((_, person) => uses[person].share < 0.5 - ROUNDING);
  const cause = "Each room was cut as if the other did not exist.";
  if (short.length) {
    say("clash-say", `${short.join(" and ")} ${short.length > 1 ? "have" : "has"} less than half after all. ${cause}`);
  } else {
    say("clash-say", `With these wishes, each can still use half. That is luck: nothing in the rule makes sure of it. ${cause}`);
  }
}

// 4. One long knife

const PIECES = ["piece 1", "piece 2"];
const longRound = new Round("long", () => progress.long, diagonals);

function longVerdict() {
  if (!longRound.isEven) return `Move the knife until both pieces are worth the same to ${cutter}.`;
  if (!longRound.isDone) return `That is a switching point. ${longRound.askToChoose(PIECES)}`;
  const [first, second] = longRound.bundles.map((bundle, person) => percent(pair.share(person, bundle)));
  return `${cutter} has ${first}, and ${chooser} has ${second}. Nobody is in two rooms at once, so they can use all of it.`;
}

function drawLongKnife() {
  const state = progress.long;
  if (longRound.isEven) state.reached = 1;
  const rows = pair.rooms.map((name, room) => {
    const made = wishRow(pair, CUTTER, room, name);
    made.lastChild.append(...pieceFrames(longRound.pieces, room, ["1", "2"]));
    return made;
  });
  byId("long-picture").replaceChildren(...rows, graph(pair, state.knife, state.reached), axis(pair));
  longRound.drawControls(PIECES);
  say("long-say", longVerdict());
  byId("long-why").hidden = state.reached < 1;
  byId("long-tied").hidden = !same(longRound.lead(CUTTER, 0), 0);
}

// 5. Can you do better?

const swapButtons = pair.columns.map((column, index) => {
  const button = element("button", "swap", "⇅");
  button.type = "button";
  button.style.left = `${100 * column.from}%`;
  button.style.width = `${100 * (column.to - column.from)}%`;
  button.setAttribute("aria-label", `Swap rooms, ${column.label}`);
  button.addEventListener("click", () => {
    progress.swapped[index] = !progress.swapped[index];
    draw();
  });
  return button;
});
byId("hand-buttons").append(...swapButtons);
byId("show-best").addEventListener("click", () => {
  progress.showBest = true;
  draw();
});

function byHand() {
  return pair.people.map((_, person) =>
    pair.columns.map(({ from, to }, index) => block(progress.swapped[index] ? 1 - person : person, from, to)),
  );
}

// The library's run of the protocol. For new wishes it has none, so the learner's own stands in.
function byProtocol() {
  if (!pair.repainted) return pair.protocol.bundles;
  longRound.finish();
  return longRound.bundles;
}

function drawSchedule(id, bundles) {
  const shares = bundles.map((bundle, person) => pair.share(person, bundle));
  byId(`${id}-picture`).replaceChildren(timetable(pair, bundles));
  if (id !== "hand") byId(`${id}-picture`).append(axis(pair));
  byId(`${id}-shares`).replaceChildren(shareList(pair, shares));
  return Math.min(...shares);
}

function bestVerdict(hand, protocol) {
  const best = Math.min(...pair.optimum.shares);
  let text = `No timetable can give both more than ${percent(best)}. A computer has proved that.`;
  if (same(hand, best)) text += " You found it!";
  if (best > protocol + ROUNDING) text += " It had to know every wish, while the long knife needs only a cut and a choice.";
  const contiguous = pair.contiguous && Math.min(...pair.contiguous.shares);
  if (contiguous && percent(contiguous) !== percent(best)) {
    text += ` With the long knife, nobody comes back to a room that they have left. The best timetable of that kind gives each at least ${percent(contiguous)}.`;
  }
  return text;
}

function drawByHand() {
  progress.swapped ??= pair.columns.map(() => false);
  swapButtons.forEach((button, index) => button.setAttribute("aria-pressed", progress.swapped[index]));
  const wishes = pair.people.flatMap((name, person) =>
    pair.rooms.map((roomName, room) => wishRow(pair, person, room, `${name}: ${roomName}`)),
  );
  byId("hand-wishes").replaceChildren(...wishes, axis(pair));
  const hand = drawSchedule("hand", byHand());
  const protocol = drawSchedule("protocol", byProtocol());
  let standing = hand > protocol ? "You have beaten" : "That is less than";
  if (same(hand, protocol)) standing = "That ties with";
  say("hand-say", `Your smaller share is ${percent(hand)}. ${standing} the long knife's ${percent(protocol)}.`);
  byId("hand-say").classList.toggle("done", hand > protocol + ROUNDING);
  byId("no-best").hidden = !pair.repainted;
  byId("show-best").hidden = pair.repainted;
  byId("best").hidden = pair.repainted || !progress.showBest;
  if (!byId("best").hidden) drawSchedule("best", pair.optimum.bundles);
  say("best-say", byId("best").hidden ? "" : bestVerdict(hand, protocol));
}
