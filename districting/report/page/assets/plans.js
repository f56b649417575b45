// A plan, with the shapes and neighbours of its zones worked out when first needed.

class Plan {
  constructor(data, index, atlas) {
    Object.assign(this, data, { index, atlas, zones: data.zoneNames.length });
    this.valid = !this.breaches.length;
    this.flagged = new Set(this.breaches.flatMap((breach) => breach.zones));
  }

  // In plain words, what sets the plan apart.
  get distinctions() {
    return [
      this.recommended && { words: "Recommended", kind: "recommended" },
      this.existing && { words: "Existing plan", kind: "existing" },
      ...this.badges.map((words) => ({ words, kind: "extreme" })),
      !this.valid && { words: "Breaks a constraint", kind: "broken" },
    ].filter(Boolean);
  }

  get shapes() {
    return (this.knownShapes ??= this.atlas.dissolve(this.zoneOf, this.zones));
  }

  get hearts() {
    return (this.knownHearts ??= this.shapes.map((zone) => this.atlas.heart(zone)));
  }

  // Zones are neighbours if they meet anywhere, even at a corner, or the graph links them.
  get neighbours() {
    if (this.knownNeighbours) return this.knownNeighbours;
    const { atlas, zoneOf } = this;
    const neighbours = range(this.zones).map(() => new Set());
    const meet = (one, other) => {
      if (one < 0 || other < 0 || one === other) return;
      neighbours[one].add(other);
      neighbours[other].add(one);
    };
    const zonesAt = new Map();
    this.shapes.forEach(({ arcs }, zone) => {
      for (const node of new Set(arcs.flatMap((arc) => [atlas.head[arc], atlas.tail[arc]]))) {
        const others = zonesAt.get(node) ?? [];
        others.forEach((other) => meet(zone, other));
        zonesAt.set(node, [...others, zone]);
      }
    });
    for (let end = 0; end < atlas.links.length; end += 2) {
      meet(zoneOf[atlas.links[end]], zoneOf[atlas.links[end + 1]]);
    }
    return (this.knownNeighbours = neighbours);
  }

  zoneName(cell) {
    return this.zoneOf[cell] < 0 ? "none" : this.zoneNames[this.zoneOf[cell]];
  }
}

function badges(plan) {
  return plan.distinctions.map(({ words, kind }) =>
    html("span", { class: `badge ${kind}` }, words),
  );
}

// The cells whose zone in `other` is not the partner of their zone in `plan`.
function differences(plan, other, partners) {
  return Uint8Array.from(plan.zoneOf, (zone, cell) => {
    const then = other.zoneOf[cell];
    return zone < 0 || then < 0 ? zone !== then : partners[then] !== zone;
  });
}
