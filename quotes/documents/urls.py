from django.urls import path

from quotes.documents import views

app_name = "documents"
urlpatterns = [
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/pdf/", views.pdf, name="open"),
    path("<int:pk>/herunterladen/", views.pdf, {"download": True}, name="download"),
    path("e-mails/<int:pk>/senden/", views.resend, name="resend"),
    path("e-mails/", views.mail_server, name="mail_server"),
    path("briefbogen/<int:pk>/", views.letterhead, name="letterhead"),
]
