from django.urls import path

from taxonomy import views

urlpatterns = [
    path("", views.classification_page, name="home"),
    path("sec/<slug:slug>", views.classification_page),
    path("taxon/<rank>/<local_name>", views.taxon_page),
    path("sec/<slug:slug>/taxon/<rank>/<local_name>", views.taxon_page),
    path("name/<local_name>", views.name_page),
    path("search", views.search_page, name="search"),
    path("events/", views.events_page, name="events"),
    path("event/<int:pk>", views.event_page),
    path("event/<int:pk>/operation/<int:position>", views.event_page),
    path("agent/<int:pk>", views.agent_page),
    path("reference/<int:pk>", views.reference_page),
    path("operation-type/<slug:word>", views.operation_type_page),
]
