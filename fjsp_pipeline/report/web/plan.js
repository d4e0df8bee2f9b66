// The plan as the page was given it, with the cross-references that drawing needs.

const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const HUES = 7;

const plan = JSON.parse(document.getElementById("data").textContent);
const ordersById = new Map();

/** The start that all ids share, such as "L00". It is dropped where a bar is too short for it. */
function sharedPrefix(ids) {
  let prefix = ids[0] ?? "";
  for (const id of ids) {
    while (prefix && !(id.startsWith(prefix) && id.length > prefix.length + 1)) {
      prefix = prefix.slice(0, -1);
    }
  }
  return prefix;
}

const idPrefix = sharedPrefix(plan.orders.map((order) => order.id));
plan.orders.forEach((order, place) => {
  const shortId = order.id.slice(idPrefix.length);
  ordersById.set(order.id, Object.assign(order, { place, shortId, hue: place % HUES, steps: [] }));
});

/** The order of a step or move. One that has left the files keeps its id and nothing else. */
function orderOf(work) {
  return ordersById.get(work.order) ?? { id: work.order, shortId: work.order, hue: 0, steps: [] };
}

plan.machines.forEach((machine, place) => {
  machine.place = place;
  for (const step of machine.steps) {
    step.machine = machine;
    orderOf(step).steps.push(step);
  }
});
for (const order of plan.orders) order.steps.sort((a, b) => a.number - b.number);
