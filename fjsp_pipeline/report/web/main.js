// Puts the charts on the page and connects the controls.

const ORDERS_PER_PAGE = 50;
const ZOOM_STEP = 1.6;

const pointing = {
  onHover: showTooltip,
  onTap(spot, event) {
    choose(ordersById.get(spot?.order?.id) ?? null);
    showTooltip(spot, event);
  },
};
const machineChart = new Chart(byId("machines"), { label: ["Machine", "in use"] }, pointing);
const orderChart = new Chart(
  byId("orders"),
  { label: ["Order", "recipe"], result: "End" },
  pointing,
);
const temperatureChart = new Chart(byId("temperatures"), { label: ["Furnace"] }, pointing);

let onPaper = false;
let redrawAsked = false;

function draw() {
  redrawAsked = false;
  for (const chart of [machineChart, orderChart, temperatureChart]) chart.draw(onPaper);
  const [start, end] = [view.start, view.end].map((moment) => Math.round(moment / MINUTE) * MINUTE);
  byId("range").textContent = spanText(start, end);
}

function askRedraw() {
  if (!redrawAsked) requestAnimationFrame(draw);
  redrawAsked = true;
}

function showOrderPage(page) {
  byId("order-page").selectedIndex = page;
  const first = page * ORDERS_PER_PAGE;
  orderChart.lanes = plan.orders.slice(first, first + ORDERS_PER_PAGE).map(orderLane);
  askRedraw();
}

function offerOrderPages() {
  const select = byId("order-page");
  const count = plan.orders.length;
  for (let first = 0; first < count; first += ORDERS_PER_PAGE) {
    select.add(
      new Option(`Orders ${first + 1} to ${Math.min(count, first + ORDERS_PER_PAGE)} of ${count}`),
    );
  }
  select.hidden = count <= ORDERS_PER_PAGE;
  select.addEventListener("change", () => {
    showOrderPage(select.selectedIndex);
    bringIntoView(plan.orders[select.selectedIndex * ORDERS_PER_PAGE]);
  });
  showOrderPage(0);
}

/** Moves the view, and widens it if need be, until the order's whole route shows. */
function bringIntoView({ steps }) {
  if (!steps.length) return;
  const [start, end] = [steps[0].start, steps.at(-1).end];
  if (view.start <= start && end <= view.end) return;
  const length = Math.max(view.length, 1.2 * (end - start));
  view.show(start - (length - (end - start)) / 4, length);
}

function choose(order) {
  view.chosen = order;
  showExplanation(order);
  const page = order && Math.floor(order.place / ORDERS_PER_PAGE);
  if (order && page !== byId("order-page").selectedIndex) showOrderPage(page);
  askRedraw();
}

/** Chooses an order from outside the charts, and goes to where its route shows. */
function goTo(order) {
  choose(order);
  if (!order) return;
  bringIntoView(order);
  const charts = document.querySelector("main");
  if (charts.getBoundingClientRect().top > 0 && order.steps.length) charts.scrollIntoView();
}

/** The order of that id, else the first whose id contains the text. */
function find(text) {
  const wanted = text.trim().toLowerCase();
  const matches = wanted
    ? plan.orders.filter((order) => order.id.toLowerCase().includes(wanted))
    : [];
  const exact =
    ordersById.get(text.trim()) ?? matches.find((order) => order.id.length === wanted.length);
  const order = exact ?? matches[0] ?? null;
  const among = matches.length > 1 && !exact ? `first of ${matches.length}` : "";
  byId("found").textContent = wanted && !order ? "No such order in this plan" : among;
  goTo(order);
}

function clearChoice() {
  byId("find").value = "";
  find("");
}

/** The shift, or the day, at the left of the view; the past is skipped while the present shows. */
function showFromShift(length) {
  const moment = view.start <= plan.now && plan.now < view.end ? plan.now : view.start;
  const shift = plan.shifts.find(({ end }) => end > moment);
  view.show(shift.start, length ?? shift.end - shift.start);
}

function connectControls() {
  const actions = {
    earlier: () => view.pan(-0.5),
    later: () => view.pan(0.5),
    "zoom-out": () => view.zoom(1 / ZOOM_STEP, 0.5),
    "zoom-in": () => view.zoom(ZOOM_STEP, 0.5),
    "show-shift": () => showFromShift(),
    "show-day": () => showFromShift(DAY),
    "show-all": () => view.show(plan.start, Infinity),
    close: clearChoice,
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  byId("find").addEventListener("input", (event) => find(event.target.value));
  document.addEventListener("click", (event) => {
    const order = ordersById.get(event.target.dataset?.order);
    if (order) goTo(order);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && clearChoice());
  addEventListener("scroll", () => showTooltip(null));
  addEventListener("resize", askRedraw);
}

/** Paper cannot unfold anything, so lists open for printing, but for the long one of changes. */
function preparePrinting() {
  let folded = [];
  const setPaper = (printing) => {
    if (printing) folded = document.querySelectorAll(":not(.moved) > details:not([open])");
    for (const details of folded) details.open = printing;
    onPaper = printing;
    draw();
  };
  addEventListener("beforeprint", () => setPaper(true));
  addEventListener("afterprint", () => setPaper(false));
}

/** A short plan opens whole, a long one on its next day. Both show a little of the past. */
function showFirstView() {
  const start = Math.max(plan.start, plan.now - 2 * HOUR);
  view.show(start, plan.end - start <= 1.5 * DAY ? plan.end - start : plan.now + DAY - start);
}

machineChart.lanes = [
  ...plan.machines.map(machineLane),
  ...(plan.moves ? [manipulatorLane(plan.moves)] : []),
  ...shelfLanes(),
  ...(plan.prices ? [priceLane(plan.prices)] : []),
];
temperatureChart.lanes = plan.machines
  .filter((machine) => machine.temperatures.length)
  .map(temperatureLane);
offerOrderPages();
showTrends();
connectControls();
preparePrinting();
showFirstView();
draw();
view.onChange = askRedraw;
