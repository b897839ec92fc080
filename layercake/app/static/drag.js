// Moving and resizing blocks. The server says what each position would do, before it is let go.
import { act, draw, hand, post, say, show } from "./talk.js";

const PIXELS_BEFORE_A_DRAG = 4;
let drag = null;

const placeOf = (lane) => ({ room: lane.dataset.lane, to: lane.closest("[data-panel]").dataset.panel });

function staying(block) {
  const place = placeOf(block.parentNode);
  return { block: block.dataset.block, from: place.to, ...place, start: 0, end: 0 };
}

function tell({ where, faults, people, refusal }, seconds) {
  if (refusal) say([`${refusal}.`], true, seconds);
  else say([...where, ...faults, ...people], faults.length > 0, seconds);
}

// One question at a time, and always about the latest position.
async function preview(current) {
  if (current.asking) return;
  current.asking = true;
  for (let asked = null; asked !== current.args; ) {
    asked = current.args;
    const answer = await post("try", asked).then((response) => response.json(), () => null);
    if (!answer || drag !== current) break;
    current.ghost.classList.toggle("faulty", Boolean(answer.refusal || answer.faults.length));
    tell(answer);
  }
  current.asking = false;
}

addEventListener("pointerdown", (event) => {
  const block = event.target.closest("[data-block]");
  if (!block || event.button || drag) return;
  const { left, right, width } = block.getBoundingClientRect();
  const edge = Math.min(event.pointerType === "touch" ? 14 : 8, width / 4);
  // A grip in the middle moves both ends, and one at an edge moves that end alone.
  const start = event.clientX < right - edge;
  const end = event.clientX > left + edge;
  drag = { block, x: event.clientX, y: event.clientY, start, end, lane: block.parentNode, args: staying(block) };
  hand.down = true;
});

addEventListener("pointermove", (event) => {
  if (!drag || (!drag.ghost && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < PIXELS_BEFORE_A_DRAG)) return;
  const { block, start, end } = drag;
  if (!drag.ghost) {
    drag.ghost = block.cloneNode(true);
    drag.ghost.classList.add("ghost");
    block.classList.add("lifted");
    document.body.classList.add("dragging");
  }
  document.querySelector("#message").classList.toggle("high", event.clientY > innerHeight / 2);
  const under = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-lane]");
  if (under && start && end) drag.lane = under;
  const steps = Number(document.querySelector("#timetable").dataset.steps);
  const left = (parseFloat(block.style.left) / 100) * steps;
  const width = (parseFloat(block.style.width) / 100) * steps;
  const least = Math.ceil((start ? -left : Math.min(1, width) - width) - 0.01);
  const most = Math.floor((end ? steps - left - width : Math.max(0, width - 1)) + 0.01);
  const pulled = Math.round(((event.clientX - drag.x) / drag.lane.clientWidth) * steps);
  const moved = Math.max(least, Math.min(most, pulled));
  const args = { ...drag.args, ...placeOf(drag.lane), start: start ? moved : 0, end: end ? moved : 0 };
  drag.ghost.style.left = `${(100 * (left + args.start)) / steps}%`;
  drag.ghost.style.width = `${(100 * (width + args.end - args.start)) / steps}%`;
  if (drag.ghost.parentNode !== drag.lane) drag.lane.append(drag.ghost);
  if (JSON.stringify(args) !== JSON.stringify(drag.args)) {
    drag.args = args;
    preview(drag);
  }
});

async function move(args) {
  const { refusal, effects } = await act("move", args);
  if (refusal) show();
  else tell(effects, 6);
}

function finish({ type }) {
  if (!drag) return;
  const { block, ghost, args } = drag;
  drag = null;
  hand.down = false;
  document.body.classList.remove("dragging");
  if (type === "pointerup" && ghost) return move(args);
  say([]);
  ghost?.remove();
  block.classList.remove("lifted");
  if (type === "pointerup") show({ block: block.dataset.block });
  else draw();
}
addEventListener("pointerup", finish);
addEventListener("pointercancel", finish);

addEventListener("keydown", (event) => {
  if (event.key === "Escape") return finish(event);
  if (!event.target.dataset.block || event.ctrlKey || event.metaKey || event.altKey) return;
  // By the time that a key's turn comes, the block may have moved; the focus has gone with it.
  const block = () => (document.activeElement.dataset.block ? document.activeElement : event.target);
  const sideways = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (sideways) {
    move(() => ({ ...staying(block()), start: event.shiftKey ? 0 : sideways, end: sideways }));
  } else if (down) {
    move(() => {
      const lanes = [...document.querySelectorAll("[data-lane]")];
      return { ...staying(block()), ...placeOf(lanes[lanes.indexOf(block().parentNode) + down] ?? block().parentNode) };
    });
  } else if (event.key === "p" || event.key === "P") {
    act("pin", () => ({ block: block().dataset.block }));
  } else if (event.key === "Delete" || event.key === "Backspace") {
    act("remove_block", () => ({ block: block().dataset.block }));
  } else if (event.key === "Enter" || event.key === " ") {
    show({ block: block().dataset.block });
  } else {
    return;
  }
  event.preventDefault();
});
