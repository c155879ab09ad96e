// What lies around the table: its tabs, the search, and the filters that are in force.

const MOST_PLACES_OFFERED = 5;

const filterButton = (text, changes) =>
  link([html("span", {}, text), " ×"], changes, { class: "filter", "aria-label": `Remove the filter: ${text}`, title: "Remove this filter" });

const listButtons = ({ place, list }) =>
  withArrows(html("span", { id: "lists", role: "group", "aria-label": "Which sites" },
    Object.keys(LIST_TITLES).filter((name) => name in listsOf(place)).map((name) =>
      link(LIST_TITLES[name], { list: name }, { id: `list-${name}`, class: null, "aria-pressed": name === list }))));

function placeLinks(query) {
  const places = placesFound(query);
  const more = places.length - MOST_PLACES_OFFERED;
  return places.length > 0 && withArrows(html("span", { id: "places" }, "Go to",
    places.slice(0, MOST_PLACES_OFFERED).map((place) => link(place.clade?.label ?? branchName(place.node), place)),
    more > 0 && `and ${WHOLE.format(more)} more`));
}

function showControls(choice, table) {
  for (const { id } of TABLES) byId(`${id}-tab`).setAttribute("aria-selected", id === table.id);
  if (byId("search").value !== choice.q) byId("search").value = choice.q;
  const { group, partition } = table.id === "sites" ? choice : {};
  Object.assign(byId("partition"), { hidden: table.id !== "sites" || !PARTITIONS.length, value: partition?.index ?? "" });
  refill("filters", [
    table.place && [filterButton(table.place.name, { node: null, clade: null }), listButtons(table)],
    group && filterButton(`Group: ${group.label}`, { group: null }),
    partition && filterButton(`Partition: ${partition.name}`, { partition: null }),
    choice.q && filterButton(`Search: ${choice.q}`, { q: "" }),
    placeLinks(choice.q),
  ]);
  refill("table-note", [table.note]);
}

/** Enter goes to a place if the search has named it, or has found nothing else. */
function leaveSearch(event) {
  if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  const [place, other] = placesFound(event.target.value);
  const row = byId("table-frame").querySelector("tbody button");
  if (event.key === "Enter" && place && !other && (place.isExact || !row)) choose(place);
  else (row ?? byId("places")?.querySelector("button"))?.focus();
}

function setUpControls() {
  filled(byId("tabs"), {}, TABLES.map(({ id, title }) => link(title, { tab: id }, { role: "tab", id: `${id}-tab`, class: null })));
  const options = PARTITIONS.map(({ name, index }) => html("option", { value: index }, name)).sort((a, b) => byName(a.text, b.text));
  filled(byId("partition"), { change: ({ target }) => choose({ partition: PARTITIONS[target.value] ?? null }) }, options);
  filled(byId("search"), { input: ({ target }) => choose({ q: target.value }, Boolean(target.value && currentChoice().q)), keydown: leaveSearch }, []);
  byId("previous").addEventListener("click", () => turnTo(listed.page - 1));
  byId("next").addEventListener("click", () => turnTo(listed.page + 1));
  byId("save-table").addEventListener("click", () => saveTsv(listed));
  byId("table-frame").addEventListener("scroll", oncePerFrame(refreshStrip));
}
