from customers.models import Customer
from customers.operations import save_customer


def create_customer(**details):
    return save_customer(customer=Customer(**details))
