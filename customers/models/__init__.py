from customers.models.customers import Customer, Delivery, Salutation, SearchWord, Site
from customers.models.numbers import NumberRange

__all__ = ["Customer", "Delivery", "NumberRange", "Salutation", "SearchWord", "Site"]
