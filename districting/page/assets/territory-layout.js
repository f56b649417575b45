// The fixed elements of the territory page.

export const TERRITORY_LAYOUT = `
<div id="page">
  <header id="masthead">
    <h1 id="title"></h1>
    <p id="subtitle"></p>
  </header>
  <aside id="side" class="findings">
    <section>
      <h2>Repaired or assumed</h2>
      <ul id="notes">
        <li>Nothing: the file is used as it is.</li>
      </ul>
    </section>
    <section>
      <h2>Bridges <small>Links added to join islands</small></h2>
      <ul id="bridges"></ul>
    </section>
  </aside>
  <main>
    <div id="tools"><div id="layers" role="group" aria-label="Layers"></div></div>
    <div id="territory" class="map-slot"></div>
  </main>
</div>
`;
