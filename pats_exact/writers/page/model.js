// The tile set, the assembly that it grows, and what the reader has chosen.
// Cell (x, y) counts from the south-west corner. Axis 0 is north-south, and axis 1 is east-west.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const SIDES = ["north", "east", "south", "west"];
const AXES = ["north-south", "east-west"];
const [NORTH, EAST, SOUTH, WEST] = [0, 1, 2, 3];
const tileCount = data.tileNames.length;

const glueOf = (tile, side) => data.tileGlues[4 * tile + side];
const glueName = (tile, side) => data.glues[side % 2][glueOf(tile, side)].name;
const colourOf = (tile) => data.colours[data.tileColours[tile]];

// Where there is no room for a long name, its mark stands for it: `#3` for a tile, `v#3` for a glue.
const LONGEST_GLUE_MARK = 8;
const glueMarks = data.glues.map((glues, axis) => {
  const isLong = glues.some(({ name }) => name.length > LONGEST_GLUE_MARK);
  return glues.map(({ name }, number) => (isLong ? `${"vh"[axis]}#${number}` : name));
});

const inputs = (south, west) => south * data.glues[1].length + west;
const rules = new Map();
for (let tile = 0; tile < tileCount; tile++) {
  rules.set(inputs(glueOf(tile, SOUTH), glueOf(tile, WEST)), tile);
}

// The example that is shown, and what has grown from its seed.
let example, width, height, lastStep, placed, matters;

function growExample(index) {
  example = data.examples[index];
  [width, height] = example.seed.map((arm) => arm.length);
  lastStep = width + height - 1;
  placed = new Int32Array(width * height);
  const below = [...example.seed[0]];
  for (let y = 0; y < height; y++) {
    let left = example.seed[1][y];
    for (let x = 0; x < width; x++) {
      const tile = rules.get(inputs(below[x], left));
      placed[y * width + x] = tile;
      below[x] = glueOf(tile, NORTH);
      left = glueOf(tile, EAST);
    }
  }
  matters = new Uint8Array(width * height).fill(1);
  for (let n = 0; n < example.careChanges.length; n += 2) {
    matters.fill(0, example.careChanges[n], example.careChanges[n + 1]);
  }
}

growExample(0);

const seedLabel = (axis, place) => example.labels[axis]?.[place];

// `tile` is a number, and `glue` is {axis, number}. `cell` is the one that was clicked or moved to,
// and `pointed` the one under the pointer. Each is {x, y}, with -1 for the seed.
// After `step` steps, the cells with x + y < step have grown.
const state = {
  example: 0,
  tile: null,
  glue: null,
  cell: null,
  pointed: null,
  step: 0,
  numbers: data.numbers,
  edges: data.edges,
};
const listeners = [];

function update(changes) {
  Object.assign(state, changes);
  for (const listener of listeners) listener(changes);
}

function showExample(index) {
  growExample(index);
  update({ example: index, cell: null, pointed: null, step: lastStep, tile: state.tile });
}

const isChosenGlue = (axis, number) => state.glue?.axis === axis && state.glue.number === number;
const hasGrown = ({ x, y }) => x >= 0 && y >= 0 && x < width && y < height && x + y < state.step;
const tileAt = ({ x, y }) => placed[y * width + x];

// How many grown cells hold each tile.
function countTiles(step) {
  const uses = new Int32Array(tileCount);
  for (let y = 0; y < height; y++) {
    for (let x = Math.min(width, step - y) - 1; x >= 0; x--) uses[placed[y * width + x]]++;
  }
  return uses;
}

// The grown edges that carry a glue. An open one faces a cell that is empty, or outside.
function countEdges({ axis, number }) {
  const carriers = (uses, tile) => (glueOf(tile, axis + 2) === number ? uses : 0);
  const bound = countTiles(state.step).reduce((sum, uses, tile) => sum + carriers(uses, tile), 0);
  let open = 0;
  for (let line = 0; line < Math.min(axis ? height : width, state.step); line++) {
    const last = Math.min(axis ? width : height, state.step - line) - 1;
    open += glueOf(tileAt(axis ? { x: last, y: line } : { x: line, y: last }), axis) === number;
  }
  return { bound, open };
}

// Choosing the same button again clears the choice.
const clearChoice = () => update({ tile: null, glue: null, cell: null });
const chooseTile = (tile) => update({ tile: tile === state.tile ? null : tile, glue: null });
const chooseGlue = (axis, number) =>
  update({ tile: null, glue: isChosenGlue(axis, number) ? null : { axis, number } });

function isLit(tile) {
  if (!state.glue) return state.tile === null || state.tile === tile;
  const { axis, number } = state.glue;
  return glueOf(tile, axis) === number || glueOf(tile, axis + 2) === number;
}

const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

// Black or white, whichever has the higher contrast by WCAG 2. That is always over 4.5.
function inkOn(colour) {
  const [red, green, blue] = colour.map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 ? "#000" : "#fff";
}

// Without its middle, since names often differ only at the end.
function shortened(text, most) {
  const [characters, tail] = [[...text], (most - 1) >> 1];
  if (characters.length <= most) return text;
  return `${characters.slice(0, most - 1 - tail).join("")}\u2026${characters.slice(-tail).join("")}`;
}

const byId = (id) => document.getElementById(id);
