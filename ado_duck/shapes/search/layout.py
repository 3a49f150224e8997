"""The declaration of search."""

from ado_duck.shapes.layout import Blanks, Layout, SetQuery


class _SearchLayout(Layout):
    name = "search"
    shape_class = "ado_duck.shapes.search.tables:Searched"
    entry_bytes = 12
    tables = ("arcs", "landmarks")
    shared_sections = ("total", "error", "onward")
    has_paths = is_searched = True

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        return blanks.render(self.section("between_sets"), inward=query.inward)

    def exported_search(self, blanks: Blanks) -> str:
        distance = self.distance(blanks, blanks.render(self.section("exported_pair")))
        return blanks.render(self.section("exported"), distance=distance)


SEARCH = _SearchLayout()
