// Adding up wishes. A place runs from 0 to 1 along the open time, and a block is {room, from, to}.
"use strict";

const ROUNDING = 1e-9;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const same = (one, other) => Math.abs(one - other) < ROUNDING;
const percent = (share) => `${(100 * share + ROUNDING).toFixed(1).replace(/\.0$/, "")}%`;
const block = (room, from, to) => ({ room, from, to });

class Cake {
  constructor(data) {
    Object.assign(this, data);
    this.original = data.levels;
    this.restore();
  }

  restore() {
    this.levels = this.original.map((rooms) => rooms.map((levels) => [...levels]));
  }

  get repainted() {
    return JSON.stringify(this.levels) !== JSON.stringify(this.original);
  }

  // The stretches of a block in which no wish changes, without those in which its room is closed.
  segments({ room, from, to }) {
    const all = this.edges.slice(1).map((end, index) => ({
      index,
      ...block(room, Math.max(from, this.edges[index]), Math.min(to, end)),
    }));
    return all.filter((part) => part.to - part.from > 1e-11 && this.levels[0][room][part.index] !== null);
  }

  // The open parts of some blocks, joined where they touch.
  open(blocks) {
    const joined = [];
    for (const part of blocks.flatMap((each) => this.segments(each))) {
      const last = joined.at(-1);
      if (last && last.room === part.room && same(last.to, part.from)) last.to = part.to;
      else joined.push(block(part.room, part.from, part.to));
    }
    return joined;
  }

  worth(person, blocks) {
    const parts = blocks.flatMap((each) => this.segments(each));
    return sum(parts.map(({ room, index, from, to }) => this.levels[person][room][index] * (to - from)));
  }

  total(person) {
    return this.worth(person, [block(0, 0, 1), block(1, 0, 1)]);
  }

  share(person, blocks) {
    return this.worth(person, blocks) / this.total(person);
  }

  // The mean level over a column, or null if the room is closed throughout.
  level(person, room, column) {
    const parts = this.segments(block(room, column.from, column.to));
    return parts.length ? this.worth(person, parts) / sum(parts.map((part) => part.to - part.from)) : null;
  }

  paint(person, room, column, level) {
    for (const { index } of this.segments(block(room, column.from, column.to))) {
      this.levels[person][room][index] = level;
    }
  }

  // What somebody with one block in each room can use, and loses: at each moment, one room.
  use(person, bundle) {
    const from = Math.max(bundle[0].from, bundle[1].from);
    const to = Math.min(bundle[0].to, bundle[1].to);
    const lost = [];
    for (const part of this.segments(block(0, from, to))) {
      const [first, second] = this.levels[person].map((levels) => levels[part.index]);
      if (second !== null) lost.push(block(first < second ? 0 : 1, part.from, part.to));
    }
    return { lost: this.open(lost), share: this.share(person, bundle) - this.share(person, lost) };
  }

  // The places at which a sum of wishes is 0. Between two edges it changes along a straight line.
  zeros(valueAt) {
    const values = this.edges.map(valueAt);
    const found = this.edges.filter((_, index) => same(values[index], 0));
    values.slice(1).forEach((after, index) => {
      const before = values[index];
      if (before * after >= 0 || same(before, 0) || same(after, 0)) return;
      const [from, to] = [this.edges[index], this.edges[index + 1]];
      found.push(from + ((to - from) * before) / (before - after));
    });
    return found.sort((one, other) => one - other);
  }

  time(place) {
    const distance = (stop) => Math.abs(stop.at - place);
    const nearest = this.stops.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
    return same(nearest.at, place) ? nearest.label : `about ${nearest.label.replace("about ", "")}`;
  }

  describe(blocks) {
    const words = ({ room, from, to }) => `${this.rooms[room]} from ${this.time(from)} to ${this.time(to)}`;
    return this.open(blocks).map(words).join(", and ") || "nothing";
  }
}

// The two diagonal pieces that a long knife makes at a place.
const diagonals = (place) => [
  [block(0, 0, place), block(1, place, 1)],
  [block(1, 0, place), block(0, place, 1)],
];
