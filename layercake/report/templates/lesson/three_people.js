// Screen 6. The library ran the protocol, and this shows its steps: a shout, then cut and choose.

const trio = new Cake(JSON.parse(byId("trio").textContent));
let trioStep = 0; // how many steps have been shown

function trioWords() {
  const [shout, first, cut, second, third] = trio.steps;
  const name = (step) => trio.people[step.given[0].person];
  const share = (step) => percent(trio.share(step.given[0].person, step.given[0].blocks));
  const room = trio.rooms[shout.offered[0][0].room];
  return [
    "With three people, a fair share is a third. Here are their wishes.",
    `A short knife moves along ${room}. Anybody shouts when the time to its left is worth a third of all their wishes. ${name(first)} shouts first, at ${trio.time(shout.knives[0])}.`,
    `${name(first)} takes that time, and is done. The others had not shouted yet, so to each of them at least two thirds is left.`,
    `Two people are left, and you know what to do. ${name(third)} holds the long knife at their switching point, ${trio.time(cut.knives[0])}.`,
    `${name(second)} chooses the piece that they prefer. It is worth ${share(second)} to them.`,
    `${name(third)} takes the other piece, which is worth ${share(third)} to them. Everybody has at least a third, and nobody is in two rooms at once.`,
  ];
}

function drawTrio() {
  const shown = trio.steps.slice(0, trioStep);
  const given = shown.flatMap((step) => step.given);
  const bundles = trio.people.map((_, person) =>
    given.filter((each) => each.person === person).flatMap((each) => each.blocks),
  );
  const picture = timetable(trio, bundles);
  const step = shown.at(-1);
  if (step) {
    const names = step.offered.length > 1 ? ["1", "2"] : [""];
    [...picture.children].forEach((each, room) => each.lastChild.append(...pieceFrames(step.offered, room, names)));
  }
  const wishes = trio.people.flatMap((name, person) =>
    trio.rooms.map((roomName, room) => wishRow(trio, person, room, `${name}: ${roomName}`)),
  );
  byId("trio-wishes").replaceChildren(...wishes, axis(trio));
  byId("trio-picture").replaceChildren(picture, shareList(trio, bundles.map((bundle, person) => trio.share(person, bundle))));
  say("trio-say", trioWords()[trioStep]);
  const ended = trioStep === trio.steps.length;
  byId("trio-say").classList.toggle("done", ended);
  byId("trio-next").textContent = ended ? "Watch it again" : trioStep ? "Then what?" : "Start the knife";
}

byId("trio-next").addEventListener("click", () => {
  trioStep = (trioStep + 1) % (trio.steps.length + 1);
  draw();
});
