"""Sphinx's settings, for `make docs`. The site asks no other host for anything."""

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml

from bubblegw import __version__

project, release, author = "bubblegw", __version__, "The bubblegw developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode, nb_execution_timeout, nb_execution_raise_on_error = "force", 300, True
nb_execution_in_temp = True

default_role = "code"
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_use_ivar, toc_object_entries_show_parents = True, "hide"

html_theme, html_title, html_show_copyright = "furo", f"bubblegw {release}", False
html_theme_options = {
    "light_css_variables": {"color-brand-primary": "#C25400", "color-brand-content": "#C25400"},
    "dark_css_variables": {"color-brand-primary": "#E8772E", "color-brand-content": "#E8772E"},
}
html_show_search_summary = False  # summaries are fetched, which a page that is opened as a file may not do
html_math_renderer = "mathml"  # browsers draw it themselves, where MathJax would have to be fetched


def write_math(page, node):
    is_block = isinstance(node, nodes.math_block)
    math = tex2mathml(node.astext(), is_block)
    page.body.append(
        f'<div style="margin: 1em 0; overflow: auto hidden; padding: 2px">{math}</div>' if is_block else math
    )
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_math, None), (write_math, None))
