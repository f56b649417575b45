"""A folium map inside a page of its own, in one file."""

import base64
import json
import re
import zlib
from html import escape
from pathlib import Path
from typing import Any, Literal

import folium
from branca.element import Element, Figure
from folium.template import Template
from xstatic.pkg import leaflet

from districting.page.bundle import import_map, specifier, stylesheet

_LEAFLET_CDN = "https://cdn.jsdelivr.net/npm/leaflet@1.9.4/dist"
_NOTEBOOK_HEIGHT = 780


class _Verbatim(Element):
    """Text that is never read as a template, as folium reads its own elements."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Page(folium.Map):
    """A map whose container lies in the page's own layout. Layers can be added as to any other."""

    _template = Template("""
        {% macro script(this, kwargs) %}
            var {{ this.get_name() }} = districting.map;
        {% endmacro %}
    """)

    def __init__(self) -> None:
        super().__init__(tiles=None)
        self.default_js, self.default_css = [], []

    def render(self, **kwargs: Any) -> Any:
        if self._children:
            # folium's markers and popups need the libraries that it links by default.
            for links, add in (
                (folium.Map.default_js, self.add_js_link),
                (folium.Map.default_css, self.add_css_link),
            ):
                for name, url in links:
                    if not name.startswith(("leaflet", "bootstrap")):
                        add(name, url)
        super().render(**kwargs)

    def _repr_html_(self, **kwargs: Any) -> str:
        # A `data:` address, which folium may use instead, stays blank past 2 MB in Chromium.
        return (
            f'<iframe srcdoc="{escape(self.get_root().render(**kwargs))}" title="Map" '
            f'style="width:100%;height:{_NOTEBOOK_HEIGHT}px;border:0" allowfullscreen></iframe>'
        )


def _leaflet(cdn: bool) -> str:
    if cdn:
        return (
            f'<link rel="stylesheet" href="{_LEAFLET_CDN}/leaflet.css">\n'
            f'<script src="{_LEAFLET_CDN}/leaflet.js"></script>'
        )
    style, script = (
        Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")
        for name in ("leaflet.css", "leaflet.js")
    )
    script = re.sub(r"//# sourceMappingURL=\S+", "", script)
    return f"<style>{style}</style>\n<script>{script}</script>"


def payload_json(payload: dict[str, Any]) -> str:
    """A page's data as its scripts take it. assets/payload.d.ts has the types."""
    return json.dumps(payload, separators=(",", ":"), allow_nan=False, default=lambda a: a.tolist())


def _packed(payload: dict[str, Any]) -> str:
    """Deflated JSON in base64: small, and no character of the user's reaches the HTML parser."""
    return base64.b64encode(zlib.compress(payload_json(payload).encode(), 5)).decode()


def document(
    kind: Literal["plan", "territory", "ensemble"],
    payload: dict[str, Any],
    *,
    fallback: str,
    cdn: bool,
) -> folium.Map:
    """The page that assets/`kind`-page.js draws. `fallback` is HTML for where no script runs."""
    title, module, page_class = escape(payload["title"]), f"{kind}-page.js", f"{kind.title()}Page"
    head = f"""<title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<script type="importmap">{import_map("start.js", module)}</script>
{_leaflet(cdn)}
<style>{stylesheet()}</style>"""
    # Modules run last, so a plain script makes the map that folium's layers are added to.
    body = f"""<noscript><h1>{title}</h1>{fallback}<p>The map needs JavaScript.</p></noscript>
<p id="loading">Drawing the map…</p>
<div id="root"></div>
<script id="data" type="application/octet-stream">{_packed(payload)}</script>
<script>
L.Icon.Default.imagePath = "{_LEAFLET_CDN}/images/";
window.districting = {{ map: L.map(document.createElement("div")).setView([0, 0], 1) }};
</script>
<script type="module">
import {{ start }} from "{specifier("start.js")}";
import {{ {page_class} }} from "{specifier(module)}";
start({page_class}, window.districting);
</script>"""

    page = _Page()
    figure = page.get_root()
    assert isinstance(figure, Figure)
    figure.header.add_child(_Verbatim(head))
    figure.html.add_child(_Verbatim(body))
    return page
