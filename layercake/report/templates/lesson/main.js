// Moving from screen to screen.

const sections = [...document.querySelectorAll("main > section")];
const stepButtons = [...document.querySelectorAll("nav.steps button")];
const drawers = [drawWishes, drawRooms, drawClash, drawLongKnife, drawByHand, drawTrio, () => {}];
let currentScreen = 0;

function draw() {
  drawers[currentScreen]();
  const stuck = Boolean(wantsNothing());
  stepButtons.forEach((button, index) => {
    button.disabled = stuck && index > 0;
    button.setAttribute("aria-current", index === currentScreen ? "step" : "false");
  });
  byId("restore").hidden = !pair.repainted;
  byId("back").hidden = currentScreen === 0;
  byId("next").hidden = currentScreen === sections.length - 1;
  byId("next").disabled = stuck;
}

function goTo(index) {
  currentScreen = index;
  sections.forEach((section, other) => (section.hidden = other !== index));
  draw();
  sections[index].querySelector("h2").focus({ preventScroll: true });
  window.scrollTo(0, 0);
}

stepButtons.forEach((button, index) => button.addEventListener("click", () => goTo(index)));
byId("back").addEventListener("click", () => goTo(currentScreen - 1));
byId("next").addEventListener("click", () => goTo(currentScreen + 1));
startAgain();
draw();
