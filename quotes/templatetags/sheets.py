from django import template

from quotes.sheets.clauses import shared_legend

register = template.Library()
register.filter(shared_legend)
