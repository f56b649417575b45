"""The sites that are open and closed, and who is out of reach."""

from districting.display.sites import destinations, reach_sentence, whose
from districting.exports.report.content import Content
from districting.exports.report.pdf import GREEN, GREY, RED, Pdf, marked
from districting.formats import Format
from districting.naming import counted
from districting.results.sites import closures, out_of_reach, site_table

_MOST_LISTED = 200


def sites(pdf: Pdf, content: Content) -> None:
    export, display, plan = content.export, content.display, content.plan
    given = export.territory, export.marks, plan, export.references
    if not (closed := closures(*given)):
        return
    table, load = site_table(*given), display.load()
    pdf.heading("Open and closed sites", keep=40)
    pdf.paragraph(f"Of {counted(len(table), 'site')}, this plan leaves {len(closed):,} closed.")
    figures = {"load": load.label, "capacity": "Capacity", "full": "Full", "cost": "Cost"}
    figures = {key: title for key, title in figures.items() if key in table}
    fates = {
        each.site: destinations(display, plan, each) if len(each.zones) else "" for each in closed
    }
    rows = []
    for site, row in table.head(len(plan.zone_names) + _MOST_LISTED).iterrows():
        state = marked("Closed", RED) if site in fates else marked("Open", GREEN)
        cells = (
            Format("share", (1.0,)).text(row[key]) if key == "full" else load.text(row[key])
            for key in figures
        )
        rows.append([row["site"], state, *cells, fates.get(site, "")])
    pdf.grid(["Site", "State", *figures.values(), "Where they go"], rows)
    said = f"For a closed site, the last column follows {whose(display, export.references)}."
    more = f" Only the first {_MOST_LISTED} closed sites are listed; the workbook has all."
    pdf.paragraph(said + more * (len(closed) > _MOST_LISTED), 7.5, colour=GREY)


def reach(pdf: Pdf, content: Content) -> None:
    display, plan, territory = content.display, content.plan, content.territory
    if (trips := plan.travel) is None or not len(far := out_of_reach(content.export.marks, plan)):
        return
    pdf.heading("Who is out of reach", keep=30)
    pdf.paragraph(reach_sentence(display, plan))
    load = display.load()
    rows = [
        [
            territory.unit_names[u],
            plan.zone_names[plan.labels[u]],
            load.text(content.load[u]),
            display.trip.text(trips[u]),
        ]
        for u in far[:_MOST_LISTED].tolist()
    ]
    pdf.grid(["Unit", content.say("Zone"), load.label, display.trip.heading], rows)
    if len(far) > _MOST_LISTED:
        pdf.paragraph(f"These are the farthest {_MOST_LISTED}. The workbook has all.", 8)
