// Choosing among examples, and keeping the reader's choices in the address, for a reload or a link.

const word = (labels) => labels.join(labels.every((label) => label.length === 1) ? "" : ",");

function showExamples() {
  byId("examples").hidden = data.examples.length === 1;
  byId("find").hidden = data.examples.length === 1 || !example.labels.length;
  for (const { number, labels } of data.examples) {
    const [south, west] = labels.map((arm) => shortened(word(arm), LONGEST_NAME));
    byId("example").append(new Option(labels.length ? `${number}: south ${south}, west ${west}` : number, number));
  }
}

// The next example with that word on an arm, or on both; failing that, with it as a part.
function findExample(event) {
  event.preventDefault();
  const bare = (text) => text.replace(/[\s,]/g, "");
  const wanted = bare(byId("wanted").value);
  const inTurn = upTo(data.examples.length).map((n) => (state.example + 1 + n) % data.examples.length);
  const wordsOf = (index) => {
    const arms = data.examples[index].labels.map((arm) => bare(arm.join("")));
    return [...arms, arms.join("")];
  };
  const found =
    inTurn.find((index) => wordsOf(index).includes(wanted)) ??
    inTurn.find((index) => wordsOf(index).some((each) => each.includes(wanted)));
  if (found === undefined) refuse("wanted", "No example has those labels on its seed.");
  else showExample(found);
}

function rememberChoice() {
  const glue = state.glue && `${state.glue.axis}-${state.glue.number}`;
  const choices = Object.entries({ example: state.example ? example.number : null, tile: state.tile, glue });
  const hash = new URLSearchParams(choices.filter(([, value]) => value !== null)).toString();
  if (hash !== location.hash.slice(1)) history.replaceState(null, "", `#${hash}`);
}

function recallChoice() {
  const choices = new URLSearchParams(location.hash.slice(1));
  const numbers = (name) => (choices.get(name)?.match(/\d+/g) ?? []).map(Number);
  const [[wanted], [tile], [axis, number]] = ["example", "tile", "glue"].map(numbers);
  if (tile < tileCount) state.tile = tile;
  else if (data.glues[axis]?.[number]) state.glue = { axis, number };
  showExample(Math.max(0, data.examples.findIndex((each) => each.number === wanted)));
}
