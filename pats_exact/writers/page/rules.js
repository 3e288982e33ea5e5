// The rule table: one that scrolls on a screen, and several narrow ones on paper.

const MOST_IN_TABLE = 40; // glues on each axis
const PRINTED_CHARACTERS = 90; // across a table, with three for the margins of each column
const PRINTED_ROWS = 12; // in a table, which is never split between two sheets
const ascending = (numbers) => [...new Set(numbers)].sort((a, b) => a - b);

function ruleRows(souths, wests) {
  const heading = (axis, glue) => {
    const button = glueButton(axis, glue, glueMarks[axis][glue]);
    return Object.assign(element("th", "", button), { scope: axis ? "col" : "row" });
  };
  const entry = (tile) =>
    element("td", "", tile === undefined ? "" : tileButton(tile, "rule", data.tileMarks[tile]));
  const row = (south) =>
    element("tr", "", heading(0, south), ...wests.map((west) => entry(rules.get(inputs(south, west)))));
  const top = element("tr", "", element("th", ""), ...wests.map((west) => heading(1, west)));
  return [top, ...souths.map(row)];
}

// On each axis, the glues that some tile takes as its input, the commonest first.
const takenGlues = [SOUTH, WEST].map((side) => {
  const edges = new Map();
  countTiles(lastStep).forEach((uses, tile) => {
    edges.set(glueOf(tile, side), uses + (edges.get(glueOf(tile, side)) ?? 0));
  });
  return [...edges.keys()].sort((a, b) => edges.get(b) - edges.get(a));
});
let tableShows = "";

// A large table keeps the commonest glues, and those of the choice.
function showRules() {
  const [souths, wests] = takenGlues.map((glues, axis) => {
    const chosen = state.tile === null ? glues.filter((n) => isChosenGlue(axis, n)) : [glueOf(state.tile, axis + 2)];
    return ascending([...glues.slice(0, MOST_IN_TABLE), ...chosen]);
  });
  if (tableShows === `${souths} ${wests}`) return;
  tableShows = `${souths} ${wests}`;
  const focused = byId("rules").contains(document.activeElement) && document.activeElement.title;
  byId("rules").replaceChildren(...ruleRows(souths, wests));
  byId("rules-cut").hidden = takenGlues.every((glues) => glues.length <= MOST_IN_TABLE);
  if (!focused) return;
  const again = [...byId("rules").querySelectorAll("button")].find(({ title }) => title === focused);
  (again ?? byId("clear")).focus();
}

function goToRule() {
  if (!state.cell || !hasGrown(state.cell)) return;
  update({ tile: tileAt(state.cell), glue: null });
  byId("old-names").scrollIntoView();
  byId("rules").querySelector(`[data-tile="${state.tile}"]`).focus();
}

// Each table has the west glues that fit across a page, and the south glues that go with them.
function showPrintedRules(tiles) {
  const wests = ascending(tiles.map((tile) => glueOf(tile, WEST)));
  const longest = [...glueMarks.flat(), ...data.tileMarks].reduce((most, { length }) => Math.max(most, length), 0);
  const badge = data.tileNotes.some(Boolean) ? " new".length : 0;
  const columns = Math.max(1, Math.floor(PRINTED_CHARACTERS / (longest + badge + 3)) - 1);
  byId("printed-rules").replaceChildren();
  for (let first = 0; first < wests.length; first += columns) {
    const some = wests.slice(first, first + columns);
    const own = tiles.filter((tile) => some.includes(glueOf(tile, WEST)));
    const souths = ascending(own.map((tile) => glueOf(tile, SOUTH)));
    for (let row = 0; row < souths.length; row += PRINTED_ROWS) {
      byId("printed-rules").append(element("table", "", ...ruleRows(souths.slice(row, row + PRINTED_ROWS), some)));
    }
  }
}
