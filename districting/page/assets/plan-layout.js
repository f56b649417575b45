// The fixed elements of the plan page.

export const PLAN_LAYOUT = `
<div id="page">
  <header id="masthead">
    <h1 id="title"></h1>
    <p id="subtitle"></p>
  </header>
  <aside id="side" aria-label="Choose a plan">
    <section id="trade-off">
      <h2>Trade-off <small>Click a point to see its plan</small></h2>
      <div class="axis">
        <select id="y-axis" aria-label="Vertical axis"></select
        ><span id="y-better"></span>
      </div>
      <div id="chart"></div>
      <div class="axis across">
        <span id="x-better"></span
        ><select id="x-axis" aria-label="Horizontal axis"></select>
      </div>
    </section>
    <section id="narrow">
      <h2>Narrow down <button id="reset" class="link">Show all</button></h2>
      <div id="sliders"></div>
    </section>
    <section id="listing">
      <h2 id="plan-count" aria-live="polite"></h2>
      <div class="scroller"><table id="plans" aria-labelledby="plan-count"></table></div>
      <p id="remarks"></p>
    </section>
  </aside>
  <main>
    <div id="tools">
      <button id="edit" class="button" aria-pressed="false">Edit</button>
      <button id="compare" class="button">Compare two plans</button>
      <button id="open" class="button" title="Or drop the file on the page">Open CSV</button>
      <input id="file" type="file" accept=".csv,.tsv,.txt,text/csv" hidden />
      <label
        >Colour by
        <select id="shade">
          <option value="zone">Zone</option>
        </select></label
      >
      <div id="layers" role="group" aria-label="Layers"></div>
    </div>
    <div id="brushes" class="bar" role="group" aria-label="Editing tools">
      <label class="field">Move to <span id="ink"></span><select id="zone"></select></label>
      <div id="kinds" role="group" aria-label="Tool"></div>
      <input id="size" type="range" min="2" max="60" value="12" aria-label="Brush size" />
      <select id="grain" aria-label="What moves at once"></select>
      <span class="field">
        <button id="undo" class="button" title="Ctrl+Z">Undo</button>
        <button id="redo" class="button" title="Ctrl+Shift+Z">Redo</button>
      </span>
      <form id="finder">
        <input id="find" placeholder="Unit's id or name ↵" aria-label="Move a unit by id or name" />
      </form>
    </div>
    <div id="notice" class="bar">
      <p id="status" role="status"></p>
      <span id="draft" class="field">
        <button id="strays" class="link">Show cut-off piece</button>
        <input id="name" maxlength="80" aria-label="Name of the edited plan" />
        <button id="rebalance" class="button">Rebalance…</button>
        <button id="discard" class="button">Discard</button>
      </span>
    </div>
    <div id="legend"></div>
    <div id="change"><p id="moves"></p></div>
    <div id="panes"></div>
    <p id="announcer" aria-live="polite"></p>
  </main>
</div>
<dialog id="rebalancing" aria-labelledby="rebalancing-title"></dialog>
`;

export const PANE_LAYOUT = `
    <header class="heading">
      <div class="naming">
        <span class="letter"></span
        ><select></select
        ><span class="badges"></span>
      </div>
      <dl class="scores"></dl>
      <button class="button download">Download CSV</button>
    </header>
    <div class="map-slot"></div>
    <div class="zones"></div>
  
`;
