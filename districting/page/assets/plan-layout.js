// The fixed elements of the plan page.

export const PLAN_LAYOUT = `
<div id="page">
  <header id="masthead">
    <h1 id="title"></h1>
    <p id="subtitle"></p>
  </header>
  <aside id="side" aria-label="Choose a plan">
    <details id="trade-off" open>
      <summary><h2>Trade-off <small>Click a point to see its plan</small></h2></summary>
      <div class="axis">
        <select id="y-axis" aria-label="Vertical axis"></select><span id="y-better"></span>
      </div>
      <div id="chart"></div>
      <div class="axis across">
        <span id="x-better"></span><select id="x-axis" aria-label="Horizontal axis"></select>
      </div>
    </details>
    <details id="narrow">
      <summary><h2>Narrow down <button id="reset" class="link">Show all</button></h2></summary>
      <div id="sliders"></div>
    </details>
    <section id="listing">
      <h2 id="plan-count" aria-live="polite"></h2>
      <div class="scroller">
        <table id="plans" aria-labelledby="plan-count"></table>
        <p id="none-left" hidden>
          No plan meets all these limits. Ease one, or
          <button id="reset-too" class="link">show every plan</button>.
        </p>
      </div>
    </section>
    <details id="notes-on-plans">
      <summary><h2>Notes on these plans</h2></summary>
      <p id="remarks"></p>
    </details>
  </aside>
  <main>
    <div id="tools">
      <button id="fold" class="button" aria-controls="side" aria-expanded="true">Plans</button>
      <button id="edit" class="button" aria-pressed="false">Edit</button>
      <button id="compare" class="button">Compare two plans</button>
      <button id="open" class="button" title="Or drop the file on the page">Open CSV</button>
      <input id="file" type="file" accept=".csv,.tsv,.txt,text/csv" hidden />
      <label>Colour by <select id="shade"></select></label>
      <form id="finder" role="search">
        <input id="find" type="search" autocomplete="off" placeholder="Find a unit"
          aria-label="Find a unit by its name or id" />
        <div id="found" class="panel" hidden></div>
      </form>
    </div>
    <div id="brushes" class="bar" role="group" aria-label="Editing tools">
      <span class="field">
        <select id="action" aria-label="What a stroke does">
          <option value="move">Move to</option>
          <option value="pin">Pin in place</option>
          <option value="release">Release pins</option>
        </select>
        <span id="ink"></span><select id="zone" aria-label="Where units move to"></select>
      </span>
      <div id="kinds" role="group" aria-label="Tool"></div>
      <input id="size" type="range" min="2" max="60" value="12" aria-label="Brush size" />
      <select id="grain" aria-label="What moves at once"></select>
      <span class="field">
        <button id="undo" class="button" title="Ctrl+Z">Undo</button>
        <button id="redo" class="button" title="Ctrl+Shift+Z">Redo</button>
      </span>
      <details class="menu">
        <summary id="zone-menu-name" class="button"></summary>
        <div id="zone-menu" class="panel"></div>
      </details>
      <button id="rebalance" class="button primary"></button>
    </div>
    <div id="notice" class="bar">
      <p id="status" role="status"></p>
      <span id="draft" class="field">
        <button id="strays" class="link">Show cut-off piece</button>
        <button id="mend" class="button">Mend pieces</button>
        <button id="fill" class="button">Fill in</button>
        <input id="name" maxlength="80" placeholder="Name" aria-label="Name of the edited plan" />
        <button id="discard" class="button">Discard</button>
      </span>
    </div>
    <div id="change"><p id="moves"></p><button id="swap" class="link">Swap A and B</button></div>
    <div id="alerts" role="alert"></div>
    <div id="panes"></div>
    <footer id="key">
      <div id="legend"></div>
      <div id="layers" role="group" aria-label="Layers"></div>
    </footer>
    <p id="announcer" aria-live="polite"></p>
  </main>
</div>
<dialog id="dialog" aria-labelledby="dialog-title"></dialog>
`;

export const PANE_LAYOUT = `
<header class="heading">
  <div class="naming"><span class="letter"></span><select></select><span class="badges"></span></div>
  <dl class="scores"></dl>
</header>
<div class="map-slot"></div>
<div class="zones"></div>
`;
