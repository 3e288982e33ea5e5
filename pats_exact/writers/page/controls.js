// Keeps the controls and the panels true to the state, and starts the page.

const MOST_PRINTED = 1000; // tiles

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text; // or a screen reader repeats it
}

function showControls() {
  Object.assign(byId("growth"), { max: lastStep, value: state.step });
  for (const name of ["numbers", "edges"]) byId(name).checked = state[name];
  byId("example").selectedIndex = state.example;
  // These stay in place when they have nothing to do, so that they keep the focus.
  byId("clear").ariaDisabled = !hasChoice() && !state.cell;
  byId("to-rule").ariaDisabled = !(state.cell && hasGrown(state.cell));
  const isElsewhere = state.cell && state.pointed && (state.cell.x !== state.pointed.x || state.cell.y !== state.pointed.y);
  setText("cell", describeCell(state.cell ?? state.pointed));
  setText("pointed", isElsewhere ? describeCell(state.pointed) : "");
  setText("step", `step ${state.step} of ${lastStep}`);
}

listeners.push((changes) => {
  if ("example" in changes) showSeed();
  if ("tile" in changes) {
    showRules();
    markChoice();
    setText("old-names", describeOldNames());
    rememberChoice();
  }
  if ("tile" in changes || "step" in changes) setText("chosen", describeChoice());
  showControls();
});

function refuse(id, why) {
  byId(id).setCustomValidity(why);
  byId(id).reportValidity();
}

// Two numbers are x and y, unless a letter says otherwise.
function goToTypedCell(event) {
  event.preventDefault();
  const typed = [...byId("place").value.toLowerCase().matchAll(/(?:([xy])\s*[=:]?\s*)?(-?\d+)/g)];
  if (typed[0]?.[1] === "y" || typed[1]?.[1] === "x") typed.reverse();
  const [x, y] = typed.map((match) => Number(match[2]));
  const isClear = typed.length === 2 && typed.every((match, n) => match[1] !== "yx"[n]);
  if (isClear && x >= 0 && x < width && y >= 0 && y < height) {
    goTo({ x, y });
    canvas.focus();
  } else refuse("place", `Give x from 0 to ${width - 1}, and y from 0 to ${height - 1}.`);
}

// Paper cannot scroll, so it gets what the screen holds back, and is told what it does not show.
function prepareForPaper() {
  const printed = Math.min(tileCount, MOST_PRINTED);
  while (byId("tiles").childElementCount < printed) showMoreTiles();
  showPrintedRules(upTo(printed));
  showLineage(upTo(printed));
  markChoice();
  const remarks = [
    data.examples.length > 1 && `This is example ${example.number}.`,
    state.step < lastStep && `It is shown at step ${state.step} of ${lastStep}.`,
    hasChoice() && describeChoice(),
    printed < tileCount && `Only the first ${counted(printed, "tile")} and their rules are printed.`,
  ];
  setText("on-paper", remarks.filter(Boolean).join(" "));
  drawForPaper();
}

for (const name of ["numbers", "edges"]) {
  byId(name).addEventListener("change", ({ target }) => update({ [name]: target.checked }));
}
byId("example").addEventListener("change", ({ target }) => showExample(target.selectedIndex));
byId("growth").addEventListener("input", ({ target }) => update({ step: target.valueAsNumber }));
byId("go").addEventListener("submit", goToTypedCell);
byId("find").addEventListener("submit", findExample);
for (const id of ["place", "wanted"]) byId(id).addEventListener("input", ({ target }) => target.setCustomValidity(""));
byId("to-rule").addEventListener("click", goToRule);
byId("clear").addEventListener("click", clearChoice);
byId("more-tiles").addEventListener("click", () => {
  const first = byId("tiles").childElementCount;
  showMoreTiles();
  markChoice();
  byId("tiles").children[first].focus();
});
document.addEventListener("keydown", ({ key, target, ctrlKey, metaKey, altKey }) => {
  const isShortcut = !(ctrlKey || metaKey || altKey || target.matches("#place, #wanted, select"));
  if (key === "Escape") clearChoice();
  else if (key.toLowerCase() === "a" && isShortcut) canvas.focus();
});
window.addEventListener("pageshow", showControls); // after Back, a browser may restore them itself
window.addEventListener("beforeprint", prepareForPaper);
window.addEventListener("afterprint", drawForScreen);
matchMedia("print").addEventListener("change", ({ matches }) => (matches ? prepareForPaper() : drawForScreen()));

showExamples();
keepRoomForCells();
showHeader();
showTiles();
showKey();
showGlues();
recallChoice();
