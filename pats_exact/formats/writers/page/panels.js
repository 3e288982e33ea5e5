// Everything around the assembly. Names and labels only ever become text nodes.

const [TILES_AT_A_TIME, MOST_CHIPS, MOST_IN_TABLE] = [200, 200, 40];
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const noted = (note) => (note ? `; ${note}` : "");
const upTo = (count) => [...Array(count).keys()];

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function describeTile(tile) {
  const [name, mark] = [data.tileNames[tile], data.tileMarks[tile]];
  const glues = SIDES.map((side, n) => `${side} ${glueName(tile, n)}`).join(", ");
  return `${name}${mark === name ? "" : ` (${mark})`}, colour \u201c${colourOf(tile).label}\u201d; ${glues}${noted(data.tileNotes[tile])}`;
}

function tileButton(tile, className, ...children) {
  const button = element("button", className, ...children);
  const { colour } = colourOf(tile);
  button.dataset.tile = tile;
  button.classList.toggle("new", Boolean(data.tileNotes[tile]));
  button.title = button.ariaLabel = describeTile(tile);
  button.style.background = colour;
  button.style.color = isDark(channels(colour)) ? "#fff" : "#111";
  button.addEventListener("click", () => chooseTile(tile));
  return button;
}

function glueButton(axis, number, suffix = "") {
  const { name, note, colour, inert } = data.glues[axis][number];
  const button = element("button", inert ? "glue inert" : "glue", name + suffix);
  button.dataset.glue = `${axis} ${number}`;
  button.title = inert ? `${name} is inert: no tile binds to it` : name;
  button.title += noted(note);
  button.classList.toggle("new", Boolean(note));
  button.style.borderLeftColor = colour;
  button.addEventListener("click", () => chooseGlue(axis, number));
  return button;
}

function chips(heading, items, button) {
  const shown = items.slice(0, MOST_CHIPS).map(button);
  if (items.length > shown.length) shown.push(`and ${items.length - shown.length} more`);
  return [element("p", "note", heading), element("div", "chips", ...shown)];
}

function showHeader() {
  document.title = byId("title").textContent = data.title;
  byId("question").textContent = `for ${data.question}`;
  for (const [term, text] of data.facts) {
    byId("facts").append(element("dt", "", term), element("dd", "", text));
  }
}

function showMoreTiles() {
  const first = byId("tiles").childElementCount;
  const end = Math.min(tileCount, first + TILES_AT_A_TIME);
  for (let tile = first; tile < end; tile++) {
    const sides = SIDES.map((side, n) => element("span", side, glueName(tile, n)));
    const name = element("span", "name", data.tileNames[tile]);
    byId("tiles").append(tileButton(tile, "tile", ...sides, name));
  }
  byId("more-tiles").hidden = end === tileCount;
  byId("more-tiles").textContent = `Show more of the other ${counted(tileCount - end, "tile")}`;
}

function showKey() {
  for (const { label, colour } of data.colours.slice(0, MOST_CHIPS)) {
    const swatch = element("span", "swatch");
    swatch.style.background = colour;
    byId("key").append(element("span", "", swatch, label));
  }
  if (data.examples.some((each) => each.careChanges.length)) byId("key").append("Faded cells may have any colour.");
}

function showGlues() {
  data.glues.forEach((glues, axis) => {
    const heading = axis ? "On east and west sides" : "On north and south sides";
    byId("glues").append(...chips(heading, upTo(glues.length), (n) => glueButton(axis, n)));
  });
  if (data.glues.flat().some((glue) => glue.inert)) {
    byId("glues").append(element("p", "note", "A dashed glue is inert: no tile binds to it."));
  }
}

// A large table keeps the commonest glues, and those of the choice.
const boundGlues = glueUses.map((uses, axis) =>
  upTo(uses.length).filter((n) => !data.glues[axis][n].inert).sort((a, b) => uses[b] - uses[a]));
const tableIsCut = boundGlues.some((glues) => glues.length > MOST_IN_TABLE);
let tableShows = "";

function showRules() {
  const [souths, wests] = boundGlues.map((glues, axis) => {
    const kept = new Set(glues.slice(0, MOST_IN_TABLE));
    if (state.tile !== null) kept.add(glueOf(state.tile, axis + 2));
    if (state.glue?.axis === axis && !data.glues[axis][state.glue.number].inert) kept.add(state.glue.number);
    return [...kept].sort((a, b) => a - b);
  });
  if (tableShows === `${souths} ${wests}`) return;
  tableShows = `${souths} ${wests}`;
  const heading = (axis, glue) =>
    Object.assign(element("th", "", glueButton(axis, glue)), { scope: axis ? "col" : "row" });
  const entry = (tile) =>
    element("td", "", tile === undefined ? "" : tileButton(tile, "rule", data.tileMarks[tile]));
  const row = (south) =>
    element("tr", "", heading(0, south), ...wests.map((west) => entry(rules.get(inputs(south, west)))));
  const top = element("tr", "", element("th", ""), ...wests.map((west) => heading(1, west)));
  byId("rules").replaceChildren(top, ...souths.map(row));
}

function showSeed() {
  byId("seed").replaceChildren();
  example.seed.forEach((arm, axis) => {
    const runs = [];
    arm.forEach((glue, place) => {
      const [label, last] = [seedLabel(axis, place), runs.at(-1)];
      if (last?.glue === glue && last.label === label) last.length++;
      else runs.push({ glue, label, length: 1 });
    });
    const heading = axis ? "West arm, from south to north" : "South arm, from west to east";
    const button = ({ glue, label, length }) =>
      glueButton(axis, glue, (label ? ` for \u201c${label}\u201d` : "") + (length > 1 ? ` \u00d7${length}` : ""));
    byId("seed").append(...chips(heading, runs, button));
  });
}

function describeChoice() {
  if (state.tile !== null) {
    return `Tile ${describeTile(state.tile)}. It stands on ${counted(tileUses[state.tile], "cell")}.`;
  }
  if (!state.glue) return "Choose a tile to light its cells, or a glue to follow its signal.";
  const { axis, number } = state.glue;
  const { name, note, inert } = data.glues[axis][number];
  const use = inert ? "is inert: no tile binds to it" : `binds on ${counted(glueUses[axis][number], "edge")}`;
  return `Glue ${name}, ${AXES[axis]}, ${use}${noted(note)}.`;
}

function describeCell() {
  if (!state.cell) return "Point at a cell to see its tile and glues.";
  const { x, y } = state.cell;
  if (y < 0) return `Seed below x=${x}: glue ${data.glues[0][example.seed[0][x]].name}`;
  if (x < 0) return `Seed beside y=${y}: glue ${data.glues[1][example.seed[1][y]].name}`;
  if (!hasGrown(state.cell)) return `x=${x}, y=${y}: not grown yet`;
  const remark = matters[y * width + x] ? "" : ". Any colour will do here.";
  return `x=${x}, y=${y}: tile ${describeTile(tileAt(state.cell))}${remark}`;
}

function showChoice() {
  showRules();
  byId("chosen").textContent = describeChoice();
  byId("clear").hidden = state.tile === null && !state.glue;
  for (const button of document.querySelectorAll("[data-tile]")) {
    button.ariaPressed = Number(button.dataset.tile) === state.tile;
  }
  for (const button of document.querySelectorAll("[data-glue]")) {
    button.ariaPressed = isChosenGlue(...button.dataset.glue.split(" ").map(Number));
  }
  [...byId("tiles").children].forEach((button, tile) => {
    for (const side of upTo(4)) {
      button.children[side].classList.toggle("lit", isChosenGlue(side % 2, glueOf(tile, side)));
    }
  });
}

listeners.push((changes) => {
  if ("example" in changes) {
    showSeed();
    Object.assign(byId("growth"), { max: lastStep, value: lastStep });
  }
  if ("tile" in changes) showChoice();
  byId("cell").textContent = describeCell();
  byId("step").textContent = `step ${state.step} of ${lastStep}`;
});

for (const name of ["numbers", "edges"]) {
  byId(name).checked = state[name];
  byId(name).addEventListener("change", ({ target }) => update({ [name]: target.checked }));
}
byId("examples").hidden = data.examples.length === 1;
byId("example").append(...data.examples.map(({ number }) => element("option", "", number)));
byId("example").addEventListener("change", ({ target }) => showExample(target.selectedIndex));
byId("growth").addEventListener("input", ({ target }) => update({ step: target.valueAsNumber }));
byId("clear").addEventListener("click", clearChoice);
byId("more-tiles").addEventListener("click", () => {
  showMoreTiles();
  showChoice();
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") clearChoice();
});

if ([...data.tileNames, ...data.glues.flat().map((glue) => glue.name)].some((name) => name.length > 6)) {
  byId("tiles").style.setProperty("--tile", "7.5rem");
}
if (tableIsCut) byId("rules-note").append(" It has the commonest glues, and those that you choose.");
showHeader();
showMoreTiles();
showKey();
showGlues();
showExample(0);
