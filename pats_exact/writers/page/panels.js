// The panels beside the assembly. Names and labels only ever become text nodes.

const [TILES_AT_A_TIME, MOST_CHIPS] = [200, 200];
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const [LONGEST_NAME, LONGEST_NOTE] = [32, 48]; // in a description; the panels have them whole
const brief = (name) => shortened(name, LONGEST_NAME);
const quoted = (label) => `\u201c${brief(label)}\u201d`;
const noted = (note) => (note ? `; ${shortened(note, LONGEST_NOTE)}` : "");
const upTo = (count) => [...Array(count).keys()];
const marked = (name, mark) => (mark === name ? name : `${mark} ${name}`);
const tileTitle = (tile) => marked(data.tileNames[tile], data.tileMarks[tile]);
const glueTitle = (axis, number) => marked(data.glues[axis][number].name, glueMarks[axis][number]);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function describeSides(tile) {
  const glues = SIDES.map((side, n) => `${side} ${brief(glueName(tile, n))}`).join(", ");
  return `, colour ${quoted(colourOf(tile).label)}; ${glues}${noted(data.tileNotes[tile])}`;
}

const describeTile = (tile) => brief(tileTitle(tile)) + describeSides(tile);

function tileButton(tile, className, ...children) {
  const button = element("button", className, ...children);
  const { colour } = colourOf(tile);
  button.dataset.tile = tile;
  button.classList.toggle("new", Boolean(data.tileNotes[tile]));
  button.title = button.ariaLabel = describeTile(tile);
  button.style.background = colour;
  button.style.color = inkOn(channels(colour));
  button.addEventListener("click", () => chooseTile(tile));
  return button;
}

function glueButton(axis, number, text = glueTitle(axis, number)) {
  const { name, note, colour, inert } = data.glues[axis][number];
  const button = element("button", inert ? "glue inert" : "glue", text);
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

const terms = (pairs) => pairs.flatMap(([term, text]) => [element("dt", "", term), element("dd", "", text)]);

function showHeader() {
  document.title = byId("title").textContent = data.title;
  byId("question").textContent = `for ${data.question}`;
  byId("facts").append(...terms(data.facts));
  byId("notes").append(...terms(data.notes));
  if (data.misfits.length) byId("key").append("A misfit is ringed.");
}

function showMoreTiles() {
  const first = byId("tiles").childElementCount;
  const end = Math.min(tileCount, first + TILES_AT_A_TIME);
  for (let tile = first; tile < end; tile++) {
    const sides = SIDES.map((side, n) => element("span", side, glueTitle(n % 2, glueOf(tile, n))));
    sides.forEach((side, n) => (side.dataset.side = "NESW"[n]));
    byId("tiles").append(tileButton(tile, "tile", ...sides, element("span", "name", tileTitle(tile))));
  }
  byId("more-tiles").hidden = end === tileCount;
  byId("more-tiles").textContent = `Show more of the other ${counted(tileCount - end, "tile")}`;
}

function showTiles() {
  const isShort = (names, most) => names.every((name) => name.length <= most);
  const fits = isShort(upTo(tileCount).map(tileTitle), 5) && isShort(data.glues.flat().map(({ name }) => name), 6);
  byId("tiles").className = fits ? "squares" : "lists";
  showMoreTiles();
}

function showKey() {
  for (const { label, name, colour } of data.colours.slice(0, MOST_CHIPS)) {
    const swatch = element("span", "swatch");
    swatch.style.background = colour;
    byId("key").append(element("span", "", swatch, name === label ? label : `${name} (${label})`));
  }
  if (data.colours.length > MOST_CHIPS) byId("key").append(`and ${data.colours.length - MOST_CHIPS} more`);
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

function showSeed() {
  byId("seed").replaceChildren();
  const repeats = data.repeatingArms.length > 0 && data.examples.length === 1;
  (repeats ? data.repeatingArms : example.seed).forEach((arm, axis) => {
    const runs = [];
    arm.forEach((glue, place) => {
      const [label, last] = [seedLabel(axis, place), runs.at(-1)];
      if (last?.glue === glue && last.label === label) last.length++;
      else runs.push({ glue, label, length: 1 });
    });
    const heading = axis ? "West arm, from south to north" : "South arm, from west to east";
    const period = repeats ? `; it repeats with period ${arm.length}` : "";
    const button = ({ glue, label, length }) => {
      const text = glueTitle(axis, glue) + (label ? ` for \u201c${label}\u201d` : "");
      return glueButton(axis, glue, length > 1 ? `${text}\u00a0\u00d7${length}` : text);
    };
    byId("seed").append(...chips(heading + period, runs, button));
  });
}

const hasChoice = () => state.tile !== null || Boolean(state.glue);

// The counts are of what is lit, so they follow the growth.
function describeChoice() {
  if (!hasChoice()) return "Choose a tile to light its cells, or a glue to follow its signal.";
  const soFar = (data.isOneOfSeveral ? ` of example ${example.number}` : "") + (state.step < lastStep ? " so far" : "");
  if (state.tile !== null) {
    const cells = counted(countTiles(state.step)[state.tile], "cell");
    const axes = data.selfBinding[state.tile];
    const remark = axes ? ` It binds to itself, ${axes}.` : "";
    return `Tile ${brief(tileTitle(state.tile))}, on ${cells}${soFar}${describeSides(state.tile)}.${remark}`;
  }
  const { axis, number } = state.glue;
  const [{ note, inert }, { bound, open }] = [data.glues[axis][number], countEdges(state.glue)];
  const use = inert ? "it is inert: no tile binds to it" : `${bound} bound and ${open} open`;
  const edges = counted(bound + open, "edge");
  return `Glue ${brief(glueTitle(axis, number))}, ${AXES[axis]}, on ${edges}${soFar}: ${use}${noted(note)}.`;
}

// The whole note of the choice, which may list hundreds of a design's names.
function describeOldNames() {
  if (state.tile !== null && data.tileNotes[state.tile]) return `${tileTitle(state.tile)} is ${data.tileNotes[state.tile]}.`;
  const note = state.glue && data.glues[state.glue.axis][state.glue.number].note;
  return note ? `${glueTitle(state.glue.axis, state.glue.number)} is ${note}.` : "";
}

function showLineage(tiles) {
  const glues = data.glues.flatMap((own, axis) => own.map(({ note }, n) => [glueTitle(axis, n), note]));
  const pairs = [...tiles.map((tile) => [tileTitle(tile), data.tileNotes[tile]]), ...glues].filter(([, note]) => note);
  byId("lineage").replaceChildren(...(pairs.length ? [element("h2", "", "New tiles and glues"), element("dl", "", ...terms(pairs))] : []));
}

function describeSeed(axis, place) {
  const [label, glue] = [seedLabel(axis, place), brief(glueTitle(axis, example.seed[axis][place]))];
  return label === undefined ? `glue ${glue}` : `label ${quoted(label)}, glue ${glue}`;
}

const ANY_COLOUR = ". Any colour will do here.";

function keepRoomForCells() {
  const longest = upTo(tileCount).map(describeTile).reduce((a, b) => (b.length > a.length ? b : a));
  byId("longest-cell").textContent = `x=0000, y=0000: tile ${longest}${ANY_COLOUR}`;
}

function describeCell(cell) {
  if (!cell) return "Point at a cell to see its tile and glues. A click keeps them here.";
  const { x, y } = cell;
  if (y < 0) return `Seed below x=${x}: ${describeSeed(0, x)}`;
  if (x < 0) return `Seed beside y=${y}: ${describeSeed(1, y)}`;
  if (!hasGrown(cell)) return `x=${x}, y=${y}: not grown yet`;
  const remark = matters[y * width + x] ? "" : ANY_COLOUR;
  return `x=${x}, y=${y}: tile ${describeTile(tileAt(cell))}${remark}`;
}

function markChoice() {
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
