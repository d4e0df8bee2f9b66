// Times on the plant's clock. Only the plan's own offsets are used, never the browser's zone.

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const twoDigits = (number) => String(number).padStart(2, "0");

function offsetAt(moment) {
  return plan.offsets.findLast((offset) => offset.from <= moment) ?? plan.offsets[0];
}

/** A Date whose UTC fields read as the plant's clock does. */
function wallClock(moment) {
  return new Date((moment + offsetAt(moment).seconds) * 1000);
}

/** Whether the clocks show this time twice, on the night that they go back. */
function isRepeated(moment) {
  return plan.offsets.slice(1).some((change, place) => {
    const back = plan.offsets[place].seconds - change.seconds;
    return change.from - back <= moment && moment < change.from + back;
  });
}

function dayText(moment) {
  const date = wallClock(moment);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

function clockText(moment) {
  const date = wallClock(moment);
  const fields = [date.getUTCHours(), date.getUTCMinutes()];
  if (date.getUTCSeconds()) fields.push(date.getUTCSeconds());
  return fields.map(twoDigits).join(":") + (isRepeated(moment) ? ` ${offsetAt(moment).name}` : "");
}

const momentText = (moment) => `${dayText(moment)} ${clockText(moment)}`;

function spanText(start, end) {
  const until = dayText(start) === dayText(end) ? clockText(end) : momentText(end);
  return `${momentText(start)} – ${until}`;
}

function durationText(seconds) {
  if (seconds < 0) return `-${durationText(-seconds)}`;
  const hours = Math.floor(seconds / HOUR);
  const minutes = Math.floor((seconds % HOUR) / MINUTE);
  const text = hours ? `${hours} h ${twoDigits(minutes)} min` : `${minutes} min`;
  return seconds % MINUTE ? `${text} ${twoDigits(seconds % MINUTE)} s` : text;
}

/** The moments from start to end at which the plant's clock shows a multiple of `every`. */
function roundMoments(start, end, every) {
  return plan.offsets.flatMap((offset, place) => {
    const from = Math.max(start, offset.from);
    const until = Math.min(end, plan.offsets[place + 1]?.from ?? end);
    const first = Math.ceil((from + offset.seconds) / every) * every - offset.seconds;
    const length = Math.max(0, Math.ceil((until - first) / every));
    return Array.from({ length }, (_, count) => first + count * every);
  });
}
