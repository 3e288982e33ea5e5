// Lets the reader move about in the assembly, by pointer and by keyboard.

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// Some of the assembly always stays in sight.
function pan(right, down) {
  view.left = clamp(view.left + right, 40 - width * view.scale, view.across - 40);
  view.bottom = clamp(view.bottom + down, 40, view.down - 40 + height * view.scale);
  view.fitted = false;
  redraw();
}

function zoom(factor, left = view.across / 2, top = view.down / 2) {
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

// Only choosing the same place again clears the choice.
let lastPlace = "";

function chooseAt(cell, side) {
  if (!cell) return clearChoice();
  const place = `${cell.x} ${cell.y} ${side}`;
  if (place !== lastPlace) Object.assign(state, { tile: null, glue: null });
  lastPlace = place;
  if (cell.y < 0) chooseGlue(0, example.seed[0][cell.x]);
  else if (cell.x < 0) chooseGlue(1, example.seed[1][cell.y]);
  else if (!hasGrown(cell)) update({ tile: null, glue: null });
  else if (side >= 0) chooseGlue(side % 2, glueOf(tileAt(cell), side));
  else chooseTile(tileAt(cell));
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
  if (!before) return update({ pointed: pointedAt(event) });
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
  if (state.cell) byId("read-out").scrollIntoView({ block: "nearest" });
});
canvas.addEventListener("pointerleave", () => update({ pointed: null }));
canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
}, { passive: false });

// How far the view has to move, right and down, to have all of a cell in sight.
function wayTo({ x, y }) {
  const [left, top] = [toLeft(x), toTop(y + 1)];
  return [clamp(left, 0, view.across - view.scale) - left, clamp(top, 0, view.down - view.scale) - top];
}

const isInSight = (cell) => wayTo(cell).every((way) => Math.abs(way) < view.scale);

// A cursor that is out of sight starts afresh in what is shown, so the view never jumps.
function moveCursor(right, up) {
  const [[west, east], [south, north]] = visibleRanges();
  const middle = { x: (west + east) >> 1, y: (south + north) >> 1 };
  const start = state.pointed ?? (view.fitted ? { x: 0, y: 0 } : middle);
  const goesOn = state.cell && isInSight(state.cell);
  const { x, y } = goesOn ? { x: state.cell.x + right, y: state.cell.y + up } : start;
  const cell = { x: clamp(x, -1, width - 1), y: clamp(y, -1, height - 1) };
  if (cell.x + cell.y === -2) cell[right ? "y" : "x"] = 0; // round the corner, which offers no glue
  if (wayTo(cell).some(Boolean)) pan(...wayTo(cell));
  update({ cell });
}

// Puts a cell in the middle, large enough for its name, unless it is in plain sight already.
function goTo(cell) {
  if (view.scale < NAMED || wayTo(cell).some(Boolean)) {
    view.scale = Math.max(view.scale, 2 * NAMED);
    pan(view.across / 2 - toLeft(cell.x + 0.5), view.down / 2 - toTop(cell.y + 0.5));
  }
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
  else if (key === "r") goToRule();
  else if (key === "0") showAll();
  else return;
  event.preventDefault();
});

byId("zoom-in").addEventListener("click", () => zoom(1.5));
byId("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
byId("fit").addEventListener("click", showAll);
