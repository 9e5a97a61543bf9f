from django import template

from quotes.notices.stencils import as_blank

register = template.Library()

register.filter("blank", as_blank)
