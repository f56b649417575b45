// The editor's bars: what a stroke does and with which tool, the menus, and the line of status.

import { present } from "../common/arrays.js";
import {
  buttonById,
  byId,
  dialogById,
  html,
  inputById,
  option,
  selectById,
  setChildren,
  setPressed,
} from "../common/dom.js";
import { counted } from "../common/format.js";
import { say } from "../common/words.js";
import { NO_ZONE } from "../map/painter.js";
import { swatch } from "../plans/zone-list.js";
import { Gestures } from "./gestures.js";
import { openFiles } from "./opening.js";
import { showRebalancing } from "./rebalance.js";
import { withTheirPlaces } from "./selection.js";
import { canClose, chooseSite, closeSite } from "./site-tools.js";
import { chooseRedraw, solve } from "./solving.js";
import { addZone, lockZone, releaseAll, removeZone, renameZones, splitZone } from "./zone-tools.js";

/** @import { Editing, PlanPayload } from "../payload.js" */
/** @import { Action, Editor } from "./editor.js" */

/** @type {Record<string, string>} */
const TOOLS = {
  Click: "Click a unit. Drag to pan. A right click takes the zone under it.",
  Brush: "Drag over units. Scroll or pinch to zoom.",
  Lasso: "Draw a loop around units.",
  Pick: "Click the zone that units should move to.",
  Open: "Click an area to see its units, and to move them one by one.",
};

/** @param {{of: number[]}} given @param {{of: number[]}} other */
function alike({ of: one }, { of: other }) {
  const pairs = new Set(one.map((place, cell) => `${place} ${other[cell]}`));
  return [one, other].every((codes) => new Set(codes).size === pairs.size);
}

/** The kinds of place that a stroke can take whole. @param {PlanPayload} data @param {Editing} editing */
function placesOf({ criteria }, { places }) {
  const kinds = criteria.kinds.filter((areas) => !places.some((place) => alike(place, areas)));
  return [...kinds.map(({ kind, of }) => ({ name: kind || "area", of })), ...places];
}

export class Controls {
  tool = "Click";
  formerTool = "Click";
  /** The cut-off piece that was last shown. */
  stray = -1;
  /** The names in the list of zones. */
  listed = "";

  /** @param {Editor} editor */
  constructor(editor) {
    const { page, host } = editor;
    this.editor = editor;
    this.page = page;
    this.gestures = new Gestures(this, page.panes[0].view);
    this.places = placesOf(page.data, editor.editing);
    const tools = Object.entries(TOOLS)
      .filter(([name]) => name !== "Open" || !page.data.units.drawn)
      .map(([name, words]) =>
        html(
          "button",
          { class: "button", title: say([words]), onclick: () => this.use(name) },
          name,
        ),
      );
    setChildren(byId("kinds"), tools);
    const wholes = this.places.map(({ name }, index) => option(`Whole ${name}`, index));
    setChildren(
      selectById("grain"),
      option(page.data.units.drawn ? "Single units" : "As drawn", ""),
      wholes,
    ).hidden = !wholes.length;
    byId("zone-menu-name").textContent = say`Zones`;
    byId("rebalance").textContent = host?.solve ? "Rebalance" : "Rebalance…";
    const clicks = {
      edit: () => editor.turn(!editor.on),
      undo: () => editor.travel("undo"),
      redo: () => editor.travel("redo"),
      rebalance: () => (host?.solve ? solve(editor, "rebalance") : showRebalancing(editor)),
      mend: () => solve(editor, "mend"),
      fill: () => solve(editor, "fill"),
      discard: () => editor.discard(),
      strays: () => this.showStray(),
      open: () => inputById("file").click(),
    };
    for (const [id, click] of Object.entries(clicks)) byId(id).onclick = click;
    selectById("zone").onchange = () => editor.take(Number(selectById("zone").value));
    selectById("action").onchange = () => this.update();
    inputById("name").onchange = () => editor.rename(inputById("name").value.trim());
    const file = inputById("file");
    file.onchange = () => {
      openFiles(editor, [...(file.files ?? [])]);
      file.value = "";
    };
    this.listen();
  }

  listen() {
    const { editor } = this;
    addEventListener("keydown", (event) => {
      const key = event.key?.toLowerCase();
      if (!editor.on || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
      // A name that is being typed has its own undo.
      const naming =
        document.activeElement === byId("name") && inputById("name").value !== editor.plan.name;
      if (naming || dialogById("dialog").open) return;
      event.preventDefault();
      editor.travel(key === "y" || event.shiftKey ? "redo" : "undo");
    });
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      openFiles(editor, [...event.dataTransfer.files]);
    });
  }

  get action() {
    return /** @type {Action} */ (selectById("action").value);
  }

  /** Paints what a gesture has touched, as part of the stroke under way. @param {number[]} units */
  paint(units) {
    const place = this.places[selectById("grain").selectedIndex - 1];
    const { page } = this;
    const closed = units.filter((unit) => page.topology.drawnWith(unit).length > 1);
    if (closed.length) units = [...units, ...page.areasAround(closed)];
    this.editor.paint(place ? withTheirPlaces(units, place.of) : units, this.action);
  }

  /** @param {number[]} units */
  paintAtOnce(units) {
    this.paint(units);
    this.editor.endStroke();
  }

  turned() {
    const { on } = this.editor;
    document.body.classList.toggle("editing", on);
    setPressed(byId("edit"), on);
    byId("edit").textContent = on ? "Done editing" : "Edit";
    this.page.makeRoom(on);
    this.use(this.tool);
  }

  /** @param {string} tool */
  use(tool) {
    if (!["Pick", "Open"].includes(this.tool)) this.formerTool = this.tool;
    this.tool = tool;
    for (const button of byId("kinds").children) setPressed(button, button.textContent === tool);
    inputById("size").disabled = tool !== "Brush";
    this.gestures.update();
    this.say(`${say([TOOLS[tool]])} What you paint is pinned, and stays when you rebalance.`);
  }

  /** @param {string} words @param {boolean} [alarming] */
  say(words, alarming = false) {
    Object.assign(byId("status"), { textContent: words, title: words });
    byId("status").classList.toggle("alarming", alarming);
  }

  /** @param {number} unit */
  open(unit) {
    const { page } = this;
    page.openAround(unit);
    const units = new Set(page.areasAround([unit]));
    page.panes[0].view.zoomTo(
      page.topology.bounds(page.topology.select((own) => units.has(own)).arcs).pad(0.3),
    );
    this.use(this.formerTool);
    this.say(`Opened ${counted(units.size, "unit")}, which now move one by one.`);
  }

  /** @param {number} cell */
  pick(cell) {
    const zone = this.editor.plan.zoneOf[cell];
    if (!(zone >= 0)) return;
    if (this.tool === "Pick") this.use(this.formerTool);
    this.editor.take(zone);
  }

  taken() {
    const { plan, zone } = this.editor;
    selectById("action").value = "move";
    this.update();
    if (zone < 0) return this.say(say`Units now lose their zone.`);
    this.say(say`Units now move to zone ${plan.zoneNames[zone]}.`);
    const [list, row] = [".zone-list", ".zone.taken"].map((part) => this.page.panes[0].part(part));
    const [outer, inner] = [list, row].map((node) => node.getBoundingClientRect());
    if (inner.top < outer.top || inner.bottom > outer.bottom) {
      list.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
    }
  }

  /** Follows the plan on show. */
  update() {
    const { editor } = this;
    if (!editor.on) return;
    const { plan, host } = editor;
    const { edits, zoneNames } = plan;
    const [pane] = this.page.panes;
    if (editor.slot >= 0 && editor.zone < 0) editor.slot = plan.slots[0];
    if (this.listed !== JSON.stringify(zoneNames)) {
      this.listed = JSON.stringify(zoneNames);
      setChildren(selectById("zone"), zoneNames.map(option), option(say`No zone`, -1));
    }
    selectById("zone").value = String(editor.zone);
    selectById("zone").disabled = this.action !== "move";
    setChildren(byId("ink"), swatch(pane.looks[editor.zone] ?? { fill: NO_ZONE, hatch: 0 }));
    pane.node.querySelector(".zone.taken")?.classList.remove("taken");
    pane.node.querySelector(`.zone[data-zone="${editor.zone}"]`)?.classList.add("taken");
    const busy = Boolean(editor.solving);
    document.body.classList.toggle("solving", busy);
    buttonById("undo").disabled = busy || !edits?.done.length;
    buttonById("redo").disabled = busy || !edits?.undone.length;
    for (const id of ["name", "discard"]) buttonById(id).disabled = busy || !edits;
    for (const id of ["mend", "fill"]) buttonById(id).disabled = busy;
    buttonById("rebalance").disabled = busy || !(edits || host?.solve);
    if (document.activeElement !== byId("name")) inputById("name").value = edits?.name ?? "";
    /** @param {string} name */
    const breaks = (name) => plan.breaches.some(({ constraint }) => constraint === name);
    byId("strays").hidden = !plan.strays.length;
    byId("mend").hidden = !host?.solve || !breaks("contiguity");
    byId("fill").hidden = !host?.solve || !breaks("unassigned");
    if (!editor.stroke) this.listZoneActions(busy);
  }

  /** @param {boolean} busy */
  listZoneActions(busy) {
    const { editor } = this;
    const { plan, zone, host } = editor;
    const [name, locked] = [plan.zoneNames[zone], plan.locked.includes(zone)];
    const { sites } = editor.page.data.criteria;
    const bySite = sites && !sites.forRows;
    // A host can change a table of zones.
    const tabled = Boolean(host?.solve) && !plan.data.regions;
    const resizable = !bySite && (editor.maker.resizable(plan.template) || tabled);
    const free = zone >= 0 && resizable && !locked;
    const pins = plan.pinned?.reduce((sum, pin) => sum + pin, 0) ?? 0;
    /** @param {string} label @param {(editor: Editor) => unknown} act @param {unknown} [possible] */
    const item = (label, act, possible = true) =>
      html(
        "button",
        { disabled: possible && !busy ? null : "", onclick: () => act(editor) },
        label,
      );
    setChildren(
      byId("zone-menu"),
      present([
        zone >= 0 && [
          item(locked ? say`Unlock zone ${name}` : say`Lock zone ${name}`, lockZone),
          bySite
            ? item(`Close ${name}`, () => closeSite(editor, zone), canClose(editor, zone))
            : [
                item(say`Split zone ${name}`, splitZone, free),
                item(say`Remove zone ${name}`, removeZone, free && plan.zones > 1),
              ],
        ],
        bySite ? item("Open a site…", chooseSite) : item(say`Add a zone`, addZone, resizable),
        !resizable && !bySite && html("small", {}, say`The criteria fix which zones there are.`),
        !bySite && item("Rename or renumber…", renameZones),
        host?.solve && item(say`Redraw some zones…`, chooseRedraw, plan.zones > 1),
        item(pins ? `Release ${counted(pins, "pin")}` : "Release pins", releaseAll, pins),
        item("Start from a blank map", () => editor.startBlank()),
      ]),
    );
  }

  /** Each press goes on to the next piece. */
  showStray() {
    const { topology, panes } = this.page;
    const { strays } = this.editor.plan;
    this.stray = (this.stray + 1) % strays.length;
    const cells = new Set(strays[this.stray]);
    const bounds = topology.bounds(topology.select((cell) => cells.has(cell)).arcs);
    panes[0].view.zoomTo((topology.dotted ? topology.around([...cells]) : bounds).pad(2));
  }
}
