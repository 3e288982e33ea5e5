// Draws the assembly, and lets the reader move about in it.
// The colours are an image with a pixel for each cell. Lines and names are drawn over it only where
// cells are large, so a frame never has many of them, whatever the size of the assembly.

const canvas = byId("assembly");
const pen = canvas.getContext("2d");
const CHOSEN = "#c2185b";
const SEED = "#d0d3d8";
const NOT_GROWN = "#e3e8f0";
const [LINED, NAMED, LARGEST] = [7, 17, 160]; // pixels to a cell

// The south-west corner of cell (0, 0) is at (left, bottom), in CSS pixels.
const view = { scale: 1, left: 0, bottom: 0, fitted: true };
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
    range(-left / scale, (canvas.clientWidth - left) / scale, width),
    range((bottom - canvas.clientHeight) / scale, bottom / scale, height),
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

function drawName(text, x, y, ink, share = 0.86) {
  pen.fillStyle = ink;
  pen.fillText(text, toLeft(x + 0.5), toTop(y + 0.5), share * view.scale);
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
        drawName(seedLabel(axis, place) ?? data.glues[axis][glue].name, x, y, lit ? "#fff" : "#222");
      }
    }
  });
}

function drawLines() {
  const [[west, east], [south, north]] = visibleRanges();
  pen.fillStyle = "#ffffffb0";
  for (let x = west; x < east; x++) pen.fillRect(toLeft(x) - 0.5, 0, 1, canvas.clientHeight);
  for (let y = south; y < north; y++) pen.fillRect(0, toTop(y) - 0.5, canvas.clientWidth, 1);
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
    const dark = isDark(fills[2 * tile + matters[cell]]);
    drawName(data.tileMarks[tile], x, y, dark ? "#fff" : isLit(tile) ? "#333" : "#999");
    if (view.scale >= 4 * NAMED) {
      drawName(glueName(tile, SOUTH), x, y - 0.34, dark ? "#fffb" : "#0009");
      drawName(glueName(tile, WEST), x - 0.32, y, dark ? "#fffb" : "#0009", 0.3);
    }
  });
}

function draw() {
  const ratio = window.devicePixelRatio;
  canvas.width = canvas.clientWidth * ratio; // this also clears it
  canvas.height = canvas.clientHeight * ratio;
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
  if (state.cell) {
    const side = Math.max(view.scale, 7);
    pen.strokeStyle = "#111";
    pen.lineWidth = 2;
    pen.strokeRect(toLeft(state.cell.x + 0.5) - side / 2, toTop(state.cell.y + 0.5) - side / 2, side, side);
  }
}

let frame = 0;
function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    draw();
  });
}

const scaleToFit = () =>
  Math.min(64, (canvas.clientWidth - 12) / (width + 1), (canvas.clientHeight - 12) / (height + 1));

function showAll() {
  view.scale = scaleToFit();
  view.left = (canvas.clientWidth - (width - 1) * view.scale) / 2;
  view.bottom = (canvas.clientHeight + (height - 1) * view.scale) / 2;
  view.fitted = true;
  redraw();
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// Some of the assembly always stays in sight.
function pan(right, down) {
  view.left = clamp(view.left + right, 40 - width * view.scale, canvas.clientWidth - 40);
  view.bottom = clamp(view.bottom + down, 40, canvas.clientHeight - 40 + height * view.scale);
  view.fitted = false;
  redraw();
}

function zoom(factor, left = canvas.clientWidth / 2, top = canvas.clientHeight / 2) {
  const growth = clamp(view.scale * factor, scaleToFit() / 2, LARGEST) / view.scale;
  view.scale *= growth;
  pan((view.left - left) * (growth - 1), (view.bottom - top) * (growth - 1));
}

// The cell under the pointer, with the side whose edge the pointer is close to, if any.
function pointedAt({ offsetX, offsetY }) {
  const [across, up] = [(offsetX - view.left) / view.scale, (view.bottom - offsetY) / view.scale];
  const [x, y] = [Math.floor(across), Math.floor(up)];
  if (x < -1 || y < -1 || x >= width || y >= height || x + y === -2) return null;
  const gaps = [y + 1 - up, x + 1 - across, up - y, across - x];
  const side = view.scale >= NAMED ? gaps.findIndex((gap) => gap < 0.14) : -1;
  return { x, y, side };
}

function chooseAt(cell, side) {
  if (!cell) clearChoice();
  else if (cell.y < 0) chooseGlue(0, example.seed[0][cell.x]);
  else if (cell.x < 0) chooseGlue(1, example.seed[1][cell.y]);
  else if (hasGrown(cell) && side >= 0) chooseGlue(side % 2, glueOf(tileAt(cell), side));
  else if (hasGrown(cell)) chooseTile(tileAt(cell));
}

// One pointer pans, and two zoom.
const pointers = new Map();
let dragged = 0;
canvas.addEventListener("pointerdown", (event) => {
  canvas.setPointerCapture(event.pointerId);
  if (!pointers.size) dragged = 0;
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
});
canvas.addEventListener("pointermove", (event) => {
  const [before, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
  if (!before) return update({ cell: pointedAt(event) });
  const other = [...pointers.values()].find((place) => place !== before);
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  pointers.set(event.pointerId, now);
  dragged += distance(before, now);
  if (other) zoom(distance(now, other) / Math.max(1, distance(before, other)), ...other);
  else pan(now[0] - before[0], now[1] - before[1]);
});
canvas.addEventListener("pointerup", (event) => {
  pointers.delete(event.pointerId);
  if (dragged > 4) return;
  update({ cell: pointedAt(event) });
  chooseAt(state.cell, state.cell?.side);
});
canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
}, { passive: false });

function moveCursor(right, up) {
  const { x, y } = state.cell ?? { x: -right, y: -up };
  const cell = { x: clamp(x + right, 0, width - 1), y: clamp(y + up, 0, height - 1) };
  const [left, top] = [toLeft(cell.x), toTop(cell.y + 1)];
  const across = clamp(left, 0, canvas.clientWidth - view.scale) - left;
  const down = clamp(top, 0, canvas.clientHeight - view.scale) - top;
  if (across || down) pan(across, down);
  update({ cell });
}

canvas.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [key, stride] = [event.key.toLowerCase(), event.shiftKey ? 10 : 1];
  const move = { arrowup: [0, 1], arrowright: [1, 0], arrowdown: [0, -1], arrowleft: [-1, 0] }[key];
  const cursor = state.cell ? [toLeft(state.cell.x + 0.5), toTop(state.cell.y + 0.5)] : [];
  const side = SIDES.findIndex((name) => name[0] === key);
  if (move) moveCursor(stride * move[0], stride * move[1]);
  else if (key === "enter" || key === " " || side >= 0) chooseAt(state.cell, side);
  else if (key === "+" || key === "=") zoom(1.5, ...cursor);
  else if (key === "-") zoom(1 / 1.5, ...cursor);
  else if (key === "0") showAll();
  else return;
  event.preventDefault();
});

byId("zoom-in").addEventListener("click", () => zoom(1.5));
byId("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
byId("fit").addEventListener("click", showAll);
new ResizeObserver(() => (view.fitted ? showAll() : redraw())).observe(canvas);
listeners.push(redraw);
listeners.push((changes) => {
  if (!("example" in changes)) return;
  Object.assign(image, { width, height });
  [pixels, paintedFor] = [new ImageData(width, height), ""];
  showAll();
});
