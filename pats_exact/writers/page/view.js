// Draws the assembly.
// The colours are an image with a pixel for each cell. Lines and names are drawn over it only where
// cells are large, so a frame never has many of them, whatever the size of the assembly.

const canvas = byId("assembly");
const pen = canvas.getContext("2d");
const CHOSEN = "#c2185b";
const SEED = "#d0d3d8";
const NOT_GROWN = "#e3e8f0";
const [LINED, NAMED, LARGEST] = [7, 17, 160]; // pixels to a cell

// In CSS pixels: the canvas is `across` by `down`, and the south-west corner of cell (0, 0) is at
// (left, bottom).
const view = { across: 1, down: 1, scale: 1, left: 0, bottom: 0, fitted: true };
const toLeft = (x) => view.left + x * view.scale;
const toTop = (y) => view.bottom - y * view.scale;

const image = document.createElement("canvas");
let pixels = null;
let paintedFor = "";
let fills = [];

const mixed = (colour, other, share) => colour.map((own, n) => own + (other[n] - own) * share);

// Each tile's colour as it is shown: where the colour does not matter, and where it does.
function tileFills() {
  const white = [255, 255, 255];
  const own = data.colours.map(({ colour }) => channels(colour));
  return data.tileColours.flatMap((colour, tile) => {
    let fill = own[colour];
    if (!isLit(tile)) fill = mixed(fill, white, 0.8);
    else if (state.tile !== null || (state.glue && view.scale < LINED)) {
      fill = channels(CHOSEN);
      return [mixed(fill, white, 0.4), fill];
    } else if (state.glue || (state.edges && view.scale >= LINED)) fill = mixed(fill, white, 0.65);
    return [mixed(fill, white, 0.72), fill];
  });
}

function paint() {
  const look = JSON.stringify([state.tile, state.glue, state.edges, view.scale < LINED]);
  if (paintedFor === `${look} ${state.step}`) return;
  if (!paintedFor.startsWith(look)) fills = tileFills();
  paintedFor = `${look} ${state.step}`;
  const bytes = new Uint8ClampedArray(4 * fills.length).fill(255);
  fills.forEach((fill, n) => bytes.set(fill, 4 * n));
  const codes = new Uint32Array(bytes.buffer);
  const target = new Uint32Array(pixels.data.buffer).fill(0);
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * width, (height - 1 - y) * width];
    for (let x = Math.min(width, state.step - y) - 1; x >= 0; x--) {
      target[to + x] = codes[2 * placed[from + x] + matters[from + x]];
    }
  }
  image.getContext("2d").putImageData(pixels, 0, 0);
}

function visibleRanges() {
  const range = (from, to, size) => [Math.max(0, Math.floor(from)), Math.min(size, Math.ceil(to))];
  const { left, bottom, scale } = view;
  return [
    range(-left / scale, (view.across - left) / scale, width),
    range((bottom - view.down) / scale, bottom / scale, height),
  ];
}

function forVisibleCells(action) {
  const [[west, east], [south, north]] = visibleRanges();
  for (let y = south; y < north; y++) {
    for (let x = west; x < Math.min(east, state.step - y); x++) action(x, y, y * width + x);
  }
}

// The south edge of a cell for axis 0, and its west edge for axis 1.
function drawEdge(axis, x, y, thickness, colour) {
  pen.fillStyle = colour;
  if (axis === 0) pen.fillRect(toLeft(x), toTop(y) - thickness / 2, view.scale, thickness);
  else pen.fillRect(toLeft(x) - thickness / 2, toTop(y + 1), thickness, view.scale);
}

// A name that would have to be squeezed into a smear is left out, until the reader zooms in.
function drawName(text, x, y, ink, share = 0.86) {
  if (text.length > 3 && 0.7 * pen.measureText(text).width > share * view.scale) return;
  pen.fillStyle = ink;
  pen.fillText(text, toLeft(x + 0.5), toTop(y + 0.5), share * view.scale);
}

// A label is the input, so as much of it as fits is shown.
function fitted(label) {
  let most = Math.min(label.length, 24);
  while (most > 3 && pen.measureText(shortened(label, most)).width > view.scale) most--;
  return shortened(label, most);
}

function drawSeed() {
  const thickness = Math.max(view.scale, 4);
  const tall = height * view.scale;
  pen.fillStyle = SEED;
  pen.fillRect(toLeft(0) - thickness, toTop(0), width * view.scale + thickness, thickness);
  pen.fillRect(toLeft(0) - thickness, toTop(height), thickness, tall);
  visibleRanges().forEach(([from, to], axis) => {
    for (let place = from; place < to; place++) {
      const glue = example.seed[axis][place];
      const [x, y] = axis ? [-1, place] : [place, -1];
      const lit = isChosenGlue(axis, glue);
      pen.fillStyle = CHOSEN;
      if (lit) pen.fillRect(toLeft(x), toTop(y + 1), view.scale, view.scale);
      if ((state.numbers || example.labels.length) && view.scale >= NAMED) {
        const label = seedLabel(axis, place);
        drawName(label === undefined ? glueMarks[axis][glue] : fitted(label), x, y, lit ? "#fff" : "#222");
      }
    }
  });
}

function drawLines() {
  const [[west, east], [south, north]] = visibleRanges();
  pen.fillStyle = "#ffffffb0";
  const [wide, tall] = [(east - west + 1) * view.scale, (north - south + 1) * view.scale];
  for (let x = west; x < east; x++) pen.fillRect(toLeft(x) - 0.5, toTop(north), 1, tall);
  for (let y = south; y < north; y++) pen.fillRect(toLeft(west - 1), toTop(y) - 0.5, wide, 1);
  const thick = Math.min(8, Math.max(2.5, 0.2 * view.scale));
  forVisibleCells((x, y, cell) => {
    if (y && matters[cell] !== matters[cell - width]) drawEdge(0, x, y, 1, "#333");
    if (x && matters[cell] !== matters[cell - 1]) drawEdge(1, x, y, 1, "#333");
    if (!state.glue && !state.edges) return;
    for (let side = 0; side < 4; side++) {
      const [axis, number] = [side % 2, glueOf(placed[cell], side)];
      const { colour, quiet } = data.glues[axis][number];
      if (state.glue ? isChosenGlue(axis, number) : !quiet) {
        drawEdge(axis, x + (side === EAST), y + (side === NORTH), thick, state.glue ? CHOSEN : colour);
      }
    }
  });
}

function drawNames() {
  forVisibleCells((x, y, cell) => {
    const tile = placed[cell];
    const ink = isLit(tile) ? inkOn(fills[2 * tile + matters[cell]]) : "#505050";
    drawName(data.tileMarks[tile], x, y, ink);
    if (view.scale >= 4 * NAMED) {
      drawName(glueMarks[0][glueOf(tile, SOUTH)], x, y - 0.34, ink);
      drawName(glueMarks[1][glueOf(tile, WEST)], x - 0.32, y, ink, 0.3);
    }
  });
}

// A square or a ring around a cell. It is black on white, so that it shows on any colour.
function drawAround({ x, y }, thickness, isRound = false) {
  const [left, top] = [toLeft(x + 0.5), toTop(y + 0.5)];
  const reach = isRound ? Math.max(0.7 * view.scale, 8) : Math.max(view.scale / 2, 4);
  pen.beginPath();
  if (isRound) pen.arc(left, top, reach, 0, 2 * Math.PI);
  else pen.rect(left - reach, top - reach, 2 * reach, 2 * reach);
  for (const [strokeStyle, lineWidth] of [["#fff", thickness + 2], ["#111", thickness]]) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
}

function draw(ratio = window.devicePixelRatio) {
  canvas.width = view.across * ratio; // this also clears it
  canvas.height = view.down * ratio;
  pen.scale(ratio, ratio);
  pen.font = `${Math.min(14, 0.44 * view.scale)}px system-ui, sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  paint();
  const whole = [toLeft(0), toTop(height), width * view.scale, height * view.scale];
  pen.fillStyle = NOT_GROWN;
  pen.fillRect(...whole);
  pen.imageSmoothingEnabled = view.scale * ratio < 1;
  pen.drawImage(image, ...whole);
  drawSeed();
  pen.strokeStyle = "#8a919b";
  pen.strokeRect(...whole);
  if (view.scale >= LINED) drawLines();
  if (view.scale >= NAMED && state.numbers) drawNames();
  for (const [x, y] of data.misfits) drawAround({ x, y }, 2, true);
  if (viewOnScreen) return; // paper has no pointer
  if (state.pointed) drawAround(state.pointed, 1);
  if (state.cell) drawAround(state.cell, 2.5);
}

let frame = 0;
function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    if (!viewOnScreen) draw();
  });
}

const scaleToFit = () =>
  Math.min(64, (view.across - 12) / (width + 1), (view.down - 12) / (height + 1));

function showAll() {
  view.scale = scaleToFit();
  view.left = (view.across - (width - 1) * view.scale) / 2;
  view.bottom = (view.down + (height - 1) * view.scale) / 2;
  view.fitted = true;
  redraw();
}

function fitToFrame() {
  if (viewOnScreen) return;
  Object.assign(view, { across: byId("frame").clientWidth, down: byId("frame").clientHeight });
  if (view.fitted) showAll();
  else redraw();
}

// Paper gets the whole assembly, in its own shape and more finely. The screen's view waits here.
let viewOnScreen = null;

function drawForPaper() {
  viewOnScreen ??= { ...view };
  const scale = Math.min(40, 900 / (Math.max(width, height) + 1));
  Object.assign(view, { across: Math.max(700, 12 + (width + 1) * scale), down: 12 + (height + 1) * scale });
  showAll();
  draw(3);
}

function drawForScreen() {
  Object.assign(view, viewOnScreen);
  viewOnScreen = null;
  fitToFrame();
}

new ResizeObserver(fitToFrame).observe(byId("frame"));
listeners.push((changes) => {
  if (!("example" in changes)) return redraw();
  Object.assign(image, { width, height });
  [pixels, paintedFor] = [new ImageData(width, height), ""];
  view.fitted = true;
  fitToFrame();
});
