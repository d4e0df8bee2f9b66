// The plan as the page was given it, with the cross-references that drawing needs.

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const HUES = 6;
const STATES = ["held", "planned", "cancelled", "finished"]; // in the order of listing

const plan = JSON.parse(document.getElementById("data").textContent);
const ordersById = new Map();

/** Ever shorter forms of an id such as "L0043", for bars too short for it: "L43", "43". */
function abbreviations(id) {
  const number = id.match(/\d+$/)?.[0].replace(/^0+(?=\d)/, "");
  const ending = id.length > 12 ? [`…${id.slice(-10)}`] : [];
  return [
    ...new Set([...ending, ...(number ? [id.replace(/^(\D?).*$/s, "$1") + number, number] : [])]),
  ];
}

const bearers = new Map();
for (const name of plan.orders.flatMap(({ id }) => [...new Set([id, ...abbreviations(id)])])) {
  bearers.set(name, (bearers.get(name) ?? 0) + 1);
}

plan.orders.forEach((order, place) => {
  const names = [order.id, ...abbreviations(order.id).filter((name) => bearers.get(name) === 1)];
  ordersById.set(order.id, Object.assign(order, { names, hue: place % HUES, steps: [] }));
});
plan.orders.sort((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state));
plan.orders.forEach((order, place) => (order.place = place));

/** The order of a step or move. One that has left the files keeps its id and nothing else. */
function orderOf(work) {
  return ordersById.get(work.order) ?? { id: work.order, names: [work.order], hue: 0, steps: [] };
}

plan.machines.forEach((machine, place) => {
  machine.place = place;
  for (const step of machine.steps) {
    step.machine = machine;
    orderOf(step).steps.push(step);
  }
});
for (const order of plan.orders) order.steps.sort((a, b) => a.number - b.number);
