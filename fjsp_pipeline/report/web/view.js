// What all charts show: a stretch of time and, perhaps, one chosen order.

const SHORTEST_VIEW = 5 * MINUTE;
const TICKS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map(
  (minutes) => minutes * MINUTE,
);
const TICK_PIXELS = 56;

const view = {
  start: plan.start,
  end: plan.end,
  chosen: null,
  onChange() {},

  get length() {
    return this.end - this.start;
  },

  /** Shows `length` seconds from `start`, as far as the plan reaches. */
  show(start, length) {
    const shown = Math.min(Math.max(length, SHORTEST_VIEW), plan.end - plan.start);
    this.start = Math.max(plan.start, Math.min(start, plan.end - shown));
    this.end = this.start + shown;
    this.onChange();
  },

  pan(share) {
    this.show(this.start + share * this.length, this.length);
  },

  /** Zooms in by `factor`. The moment at `pivot`, a share of the width, stays where it is. */
  zoom(factor, pivot) {
    const length = Math.max(SHORTEST_VIEW, this.length / factor);
    this.show(this.start + pivot * (this.length - length), length);
  },
};

/** The view, laid over a number of pixels. */
class Scale {
  constructor(width) {
    this.width = width;
    this.perSecond = width / view.length;
    this.shifts = plan.shifts.filter((shift) => this.shows(shift.start, shift.end));
    const tick = TICKS.find((seconds) => seconds * this.perSecond >= TICK_PIXELS) ?? DAY;
    this.ticks = tick < DAY ? roundMoments(view.start, view.end, tick) : [];
    const daysApart = Math.ceil(TICK_PIXELS / (DAY * this.perSecond));
    this.midnights = roundMoments(view.start, view.end, daysApart * DAY);
  }

  x(moment) {
    return (moment - view.start) * this.perSecond;
  }

  shows(start, end) {
    return start <= view.end && view.start <= end;
  }
}

const TAP_PIXELS = 6;

/** Dragging pans, pinching or Ctrl and the wheel zooms, and `onTap` hears of the rest. */
function followGestures(table, plotBox, onTap) {
  const pointers = new Map();
  let travelled = 0;
  const shareAt = (clientX) => (clientX - plotBox().left) / plotBox().width;

  table.addEventListener("pointerdown", (event) => {
    if (!event.target.closest("svg") || event.button) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, event.clientX);
    // A redraw replaces the shapes under a finger, so its events must go to what stays.
    event.target.closest("svg").setPointerCapture(event.pointerId);
  });
  table.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (before === undefined) return;
    pointers.set(event.pointerId, event.clientX);
    travelled += Math.abs(event.clientX - before);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) {
      const apart = (x) => Math.max(20, Math.abs(x - other));
      view.zoom(apart(event.clientX) / apart(before), shareAt(other));
    } else if (travelled > TAP_PIXELS) {
      view.pan(shareAt(before) - shareAt(event.clientX));
    }
  });
  table.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled <= TAP_PIXELS) onTap(event);
  });
  table.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));

  const onWheel = (event) => {
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!(event.ctrlKey || event.metaKey || sideways)) return;
    event.preventDefault();
    if (sideways) view.pan(event.deltaX / plotBox().width);
    else view.zoom(Math.exp(-event.deltaY / 250), shareAt(event.clientX));
  };
  table.addEventListener("wheel", onWheel, { passive: false });
}
