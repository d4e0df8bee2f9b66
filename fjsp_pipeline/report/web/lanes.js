// The lanes made of bars. A lane has a `name`, a `height`, a `draw(sketch)` and `spots()`:
// the spans of time that have something to tell, each with its `lines()` and perhaps an `order`.

const MACHINE_HEIGHT = 26;
const SHORT_STEP_PIXELS = 22;

const degrees = (celsius) => `${Math.round(celsius * 10) / 10} °C`;
const timeLine = (start, end) => `${spanText(start, end)} (${durationText(end - start)})`;

function heldText(step) {
  const [, first, last] = step.temperatures;
  return last === null || last === first ? degrees(first) : `${first} → ${degrees(last)}`;
}

function stepTitle(work) {
  const order = orderOf(work);
  return `${order.id}, step ${work.number}` + (order.stepCount ? ` of ${order.stepCount}` : "");
}

const isDimmed = (order) => view.chosen !== null && view.chosen !== order;

function drawLoad(sketch, order, start, end, names = order.names) {
  const dim = isDimmed(order) ? " dim" : "";
  const strong = order === view.chosen ? "lit" : order.lateness ? "late" : null;
  const bar = sketch.bar((strong ?? `hue${order.hue}`) + dim, start, end, 3);
  const marked = order.lateness ? [...names.map((name) => `! ${name}`), ...names, "!"] : names;
  sketch.caption(strong ? "inverse" : dim, bar, marked);
}

/** A load's short steps that follow each other share one bar, which has room for its name. */
function drawSteps(sketch, steps) {
  const isShort = (step) => (step.end - step.start) * sketch.scale.perSecond < SHORT_STEP_PIXELS;
  let since = null;
  steps.forEach((step, place) => {
    const next = steps[place + 1];
    since ??= step.start;
    if (next?.order === step.order && next.start === step.end && isShort(step) && isShort(next))
      return;
    drawLoad(sketch, orderOf(step), since, step.end);
    since = null;
  });
}

function drawSetup(sketch, work) {
  const look = isDimmed(orderOf(work)) ? "setup dim" : "setup";
  if (work.setup) sketch.bar(look, work.start - work.setup, work.start, 6);
}

function stepSpot(step) {
  const order = orderOf(step);
  const lines = () => [
    stepTitle(step),
    `Operation ${step.operation} on ${step.machine.name}`,
    timeLine(step.start, step.end),
    step.temperatures && heldText(step),
    step.shelf &&
      `Comes from shelf ${step.shelf}, after ${durationText(step.wait[1] - step.wait[0])}`,
    order.lateness && `The order is ${durationText(order.lateness)} late`,
    ["held", "cancelled"].includes(order.state) && `The order is ${order.state}`,
  ];
  return { start: step.start, end: step.end, order, lines };
}

function setupSpot(step) {
  const [held = null, needed] = step.temperatures ?? [];
  const start = step.start - step.setup;
  const lines = () => [
    `Setup for ${stepTitle(step)}`,
    held !== null && held !== needed ? `${degrees(held)} → ${degrees(needed)}` : "Changeover",
    timeLine(start, step.start),
  ];
  return { start, end: step.start, order: orderOf(step), lines };
}

function plainSpot(title, [start, end]) {
  return { start, end, lines: () => [title, timeLine(start, end)] };
}

/** The chosen order's way between machines. Every lane draws all of it, and clips the rest. */
function drawRoute(sketch, machine) {
  const steps = view.chosen?.steps ?? [];
  const point = (moment, step) => [
    sketch.scale.x(moment),
    (step.machine.place - machine.place + 0.5) * MACHINE_HEIGHT,
  ];
  steps.slice(1).forEach((step, place) => {
    sketch.line("route", [point(steps[place].end, steps[place]), point(step.start, step)]);
  });
}

function machineLane(machine) {
  return {
    name: machine.name,
    note: `${Math.round(machine.shareInUse * 100)}%`,
    height: MACHINE_HEIGHT,
    draw(sketch) {
      for (const span of machine.closed) sketch.bar("closed", ...span);
      for (const span of machine.down)
        sketch.caption("inverse", sketch.bar("down", ...span, 1), ["down"]);
      for (const step of machine.steps) drawSetup(sketch, step);
      drawSteps(sketch, machine.steps);
      drawRoute(sketch, machine);
    },
    spots: () => [
      ...machine.steps.map(stepSpot),
      ...machine.steps.filter((step) => step.setup).map(setupSpot),
      ...machine.down.map((span) => plainSpot(`${machine.name} is down`, span)),
      ...machine.closed.map((span) => plainSpot(`${machine.name} is outside its windows`, span)),
    ],
  };
}

function manipulatorLane(moves) {
  const loaded = (move) => ({
    start: move.start,
    end: move.end,
    order: orderOf(move),
    lines: () => [
      `Move for ${stepTitle(move)}`,
      `${move.from} → ${move.to}`,
      timeLine(move.start, move.end),
    ],
  });
  const empty = (move) =>
    plainSpot(`Empty run to ${move.from}`, [move.start - move.setup, move.start]);
  return {
    name: "Manipulator",
    height: MACHINE_HEIGHT,
    apart: true,
    draw(sketch) {
      for (const move of moves) drawSetup(sketch, move);
      for (const move of moves) drawLoad(sketch, orderOf(move), move.start, move.end);
    },
    spots: () => [...moves.map(loaded), ...moves.filter((move) => move.setup).map(empty)],
  };
}

function shelfLane(shelf, steps) {
  const spot = (step) => ({
    start: step.wait[0],
    end: step.wait[1],
    order: orderOf(step),
    lines: () => [
      `${step.order} on shelf ${shelf}`,
      `Waits for ${step.machine.name}`,
      timeLine(...step.wait),
    ],
  });
  return {
    name: `Shelf ${shelf}`,
    note: plan.shelves ? `of ${plan.shelves}` : "",
    height: 20,
    apart: shelf === 1,
    draw(sketch) {
      for (const step of steps) drawLoad(sketch, orderOf(step), ...step.wait);
    },
    spots: () => steps.map(spot),
  };
}

function drawFlow(sketch, order) {
  const middle = sketch.height / 2;
  const x = (moment) => Math.max(-9, Math.min(sketch.scale.width + 9, sketch.scale.x(moment)));
  const until = order.steps.at(-1)?.end ?? order.release;
  sketch.path("flow", `M${x(order.release)} ${middle - 5}v10m0 -5H${x(until)}`);
}

function drawDeadline(sketch, order) {
  if (order.deadline === null || !sketch.scale.shows(order.deadline, order.deadline)) return;
  sketch.path(
    "deadline",
    `M${sketch.scale.x(order.deadline)} ${sketch.height / 2 - 6}l6 6-6 6-6-6z`,
  );
}

function orderResult(order) {
  if (order.end === null) return [element(order.state === "held" ? "b" : "span", "", order.state)];
  const end = momentText(order.end - (order.end % MINUTE));
  if (order.lateness) {
    const by = durationText(Math.ceil(order.lateness / MINUTE) * MINUTE);
    return [element("b", "", end, element("span", "remark", ` +${by}`))];
  }
  return [end, element("span", "remark muted", order.state === "finished" ? " done" : "")];
}

function orderLane(order) {
  const overview = () => [
    `${order.id}, recipe ${order.recipe}`,
    `Released ${momentText(order.release)}`,
    order.deadline !== null && `Deadline ${momentText(order.deadline)}`,
    order.mainDelay && `Longest delay: ${order.mainDelay}`,
  ];
  return {
    name: order.id,
    note: order.recipe,
    height: 24,
    order,
    result: orderResult(order),
    draw(sketch) {
      drawFlow(sketch, order);
      for (const step of order.steps)
        drawLoad(sketch, order, step.start, step.end, [step.machine.name]);
      drawDeadline(sketch, order);
    },
    spots: () => [
      ...order.steps.map(stepSpot),
      { start: plan.start, end: plan.end, order, lines: overview },
    ],
  };
}
