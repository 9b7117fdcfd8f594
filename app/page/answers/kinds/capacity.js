import { plain, show } from "../../words.js";
import { most, per100, range, rounded } from "./phrases.js";

export const tables = ["train_types", "what_if"];

export function sentences(result) {
  const { capacity } = result;
  if (capacity.status !== "found") {
    const verdict = {
      "beyond-the-data": "No limit was found within the numbers of trains studied.",
      "not-attainable": "The levels of service cannot all be kept at any number of trains studied.",
      unknown: "The study ended before it had an answer. Allow more time.",
    }[capacity.status];
    return [verdict, plain(capacity.message)];
  }
  const { trains_per_day: total, governing_type: type, confirmed } = capacity;
  const level = result.train_types.find((each) => each.id === type).max_delay_per_100;
  const trains = `about ${rounded(total)} trains a day, counting both directions`;
  return [
    confirmed === false
      ? `The fitted delays put the capacity at ${trains}, but a fresh simulation does not bear that out.`
      : `The line can carry ${trains}, at today's mix.`,
    `With more, ${type} trains would lose over their limit of ${show(level)} ${per100(result)} on average.`,
    howSure(capacity),
    freight(capacity),
    bestChange(result),
  ];
}

function howSure({ low_trains_per_day: low, high_trains_per_day: high, confirmed, message }) {
  const interval =
    low != null && high != null
      ? `The fit puts it at ${range(low, high)}, with 95% confidence.`
      : "Its margin of error runs past the numbers of trains studied.";
  if (confirmed) return `${interval} A fresh simulation of that many trains bears it out.`;
  // The message's first sentence has been said. Any more is a doubt.
  const doubt = plain(message).replace(/^.*?\.( |$)/, "");
  return [interval, confirmed == null && "It was not checked by a fresh simulation.", doubt].filter(Boolean).join(" ");
}

function freight({
  passenger_trains: passenger,
  freight_trains_per_day: trains,
  freight_lost_per_passenger_train: lost,
}) {
  if (!passenger) return [];
  const more = lost > 0 ? ` Each further passenger train takes the room of about ${rounded(lost)} freight trains.` : "";
  return `That is ${rounded(trains)} freight trains beside ${show(passenger)} passenger.${more}`;
}

function bestChange({ what_if: changes = [] }) {
  const gain = (row) => row.change_trains_per_day;
  const clear = changes.filter((row) => row.low_change_trains_per_day > 0);
  const best = most(clear, gain);
  return best && `Of the other settings tried, “${best.setting}” adds most: ${rounded(gain(best))} trains a day.`;
}

export const figures = ({ capacity }) => [
  { name: "Capacity (trains a day)", value: capacity.trains_per_day },
  { name: "Low end", value: capacity.low_trains_per_day, about: "With 95% confidence" },
  { name: "High end", value: capacity.high_trains_per_day, about: "With 95% confidence" },
  { name: "Limited by the delay of", value: capacity.governing_type },
];
