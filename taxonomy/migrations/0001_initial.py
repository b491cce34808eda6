import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("ledger", "0001_initial"),
        ("publishing", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Classification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "slug",
                    models.CharField(
                        help_text="Part of every identifier in it, so it cannot change.",
                        max_length=50,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9][A-Za-z0-9_-]*\\Z", "Use letters, digits, - and _ only."
                            )
                        ],
                    ),
                ),
                ("title", models.CharField(max_length=200)),
                (
                    "code",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("zoological", "zoological"),
                            ("botanical", "botanical"),
                            ("bacterial", "bacterial"),
                            ("virus", "virus"),
                            ("cultivars", "cultivars"),
                        ],
                        help_text="For new names that do not show their own.",
                        max_length=12,
                        verbose_name="code of nomenclature",
                    ),
                ),
                (
                    "allows_self_approval",
                    models.BooleanField(
                        default=False,
                        help_text="Editors may approve their own proposals.",
                        verbose_name="allow self-approval",
                    ),
                ),
                (
                    "approvals_needed",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="From different editors, for each proposal.",
                        validators=[django.core.validators.MinValueValidator(1)],
                    ),
                ),
            ],
            options={
                "permissions": [
                    ("classification_contributor", "Is contributor of the classification"),
                    ("classification_editor", "Is editor of the classification"),
                    ("classification_administrator", "Is administrator of the classification"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Operation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_retracted", models.BooleanField(db_default=False)),
                ("position", models.PositiveIntegerField()),
                ("type", models.CharField(max_length=40)),
                ("relation", models.TextField(blank=True)),
                ("is_drafted", models.BooleanField(default=False)),
                ("label", models.TextField(blank=True)),
                ("note", models.TextField(blank=True)),
                ("confidence", models.TextField(blank=True)),
                ("evidence", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="AddedOperationType",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "word",
                    models.CharField(
                        help_text="What a change sheet calls it, such as host-plant.",
                        max_length=40,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[a-z]+(-[a-z]+)*\\Z", "Use lower-case letters and single hyphens."
                            )
                        ],
                    ),
                ),
                ("label", models.CharField(max_length=80)),
                (
                    "explanation",
                    models.CharField(help_text="One plain sentence, with an example.", max_length=300),
                ),
                (
                    "pattern",
                    models.CharField(
                        choices=[
                            ("set", "Gives a taxon a text value"),
                            ("set-address", "Gives a taxon a web address"),
                            ("link", "Links two taxa, which both live on"),
                            ("recircumscribe", "Turns one taxon into one"),
                            ("merge", "Turns several taxa into one"),
                            ("split", "Turns one taxon into several"),
                            ("complex", "Turns several taxa into several"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "predicate",
                    models.CharField(
                        help_text="The RDF property's full address.", max_length=300, verbose_name="property"
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ledger.revision",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_retracted", models.BooleanField(db_default=False)),
                ("label", models.TextField(blank=True)),
                ("date", models.CharField(max_length=10)),
                ("day", models.DateField(db_index=True)),
                ("end_date", models.CharField(blank=True, max_length=10)),
                ("end_day", models.DateField(null=True)),
                ("is_listing", models.BooleanField(default=False)),
                (
                    "classification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="taxonomy.classification",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="ledger.revision",
                    ),
                ),
                (
                    "supplements",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.event",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="EventAgent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[("performer", "Performer"), ("reporter", "Reporter")], max_length=10
                    ),
                ),
                (
                    "agent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credits",
                        to="publishing.agent",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agents",
                        to="taxonomy.event",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="EventSource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sources",
                        to="taxonomy.event",
                    ),
                ),
                (
                    "reference",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="citations",
                        to="publishing.reference",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Name",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("path", models.TextField(unique=True)),
                ("verbatim", models.TextField()),
                ("canonical", models.TextField()),
                ("key", models.TextField(db_index=True)),
                ("authorship", models.TextField(blank=True)),
                ("authorship_key", models.TextField(blank=True)),
                ("rank", models.TextField()),
                ("code", models.CharField(blank=True, max_length=12)),
                ("kind", models.CharField(max_length=8)),
                ("uninomial", models.TextField(blank=True)),
                ("genus", models.TextField(blank=True)),
                ("infrageneric", models.TextField(blank=True)),
                ("specific", models.TextField(blank=True)),
                ("infraspecific", models.TextField(blank=True)),
                (
                    "revision",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ledger.revision",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Concept",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_retracted", models.BooleanField(db_default=False)),
                ("path", models.TextField(unique=True)),
                (
                    "classification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="concepts",
                        to="taxonomy.classification",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="ledger.revision",
                    ),
                ),
                (
                    "name",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="concepts",
                        to="taxonomy.name",
                    ),
                ),
            ],
            options={
                "permissions": [
                    ("concept_contributor", "Is contributor of the clade"),
                    ("concept_editor", "Is editor of the clade"),
                    ("concept_administrator", "Is administrator of the clade"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("before", models.TextField()),
                ("after", models.TextField(blank=True)),
                (
                    "former_fields",
                    models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("reason", models.TextField(blank=True)),
                (
                    "reference",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="publishing.reference",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="ledger.revision",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="taxonomy.event",
                    ),
                ),
                (
                    "name",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="taxonomy.name",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Supersession",
            fields=[
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="supersession",
                        serialize=False,
                        to="taxonomy.operation",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="operation",
            name="event",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="operations",
                to="taxonomy.event",
            ),
        ),
        migrations.CreateModel(
            name="Attribute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField(null=True)),
                ("relation", models.TextField()),
                ("value", models.TextField()),
                ("key", models.TextField()),
                (
                    "concept",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attributes",
                        to="taxonomy.concept",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.operation",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OperationLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(choices=[("effect", "Effect"), ("detail", "Detail")], max_length=6),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links_out",
                        to="taxonomy.operation",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links_in",
                        to="taxonomy.operation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_retracted", models.BooleanField(db_default=False)),
                ("role", models.CharField(max_length=6)),
                (
                    "effect",
                    models.CharField(
                        choices=[
                            ("enters", "enters"),
                            ("expires", "expires"),
                            ("changes", "changes"),
                            ("value", "value"),
                            ("linked", "linked"),
                        ],
                        max_length=7,
                    ),
                ),
                ("is_major", models.BooleanField(default=False)),
                ("text", models.TextField(blank=True)),
                (
                    "concept",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="taxonomy.concept",
                    ),
                ),
                (
                    "name",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="taxonomy.name",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="participants",
                        to="taxonomy.operation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField(null=True)),
                (
                    "concept",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placements",
                        to="taxonomy.concept",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.operation",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="child_placements",
                        to="taxonomy.concept",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Synonymy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField(null=True)),
                ("kind", models.CharField(max_length=12)),
                (
                    "concept",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="synonymies",
                        to="taxonomy.concept",
                    ),
                ),
                (
                    "name",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="synonymies",
                        to="taxonomy.name",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.operation",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Lifespan",
            fields=[
                ("start", models.DateField()),
                ("end", models.DateField(null=True)),
                (
                    "concept",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="lifespan",
                        serialize=False,
                        to="taxonomy.concept",
                    ),
                ),
                (
                    "ended_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.operation",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="taxonomy.operation",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("end_date", ""), ("end_day", None)),
                    models.Q(
                        ("end_day__gt", models.F("day")),
                        ("end_day__isnull", False),
                        models.Q(("end_date", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="event_ends_after_it_begins",
            ),
        ),
        migrations.AddConstraint(
            model_name="eventagent",
            constraint=models.UniqueConstraint(fields=("event", "agent", "part"), name="agent_credited_once"),
        ),
        migrations.AddConstraint(
            model_name="eventsource",
            constraint=models.UniqueConstraint(fields=("event", "reference"), name="source_cited_once"),
        ),
        migrations.AddConstraint(
            model_name="name",
            constraint=models.UniqueConstraint(
                fields=("key", "authorship_key", "rank"), name="one_record_for_a_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="name",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("canonical", ""), _negated=True), models.Q(("rank", ""), _negated=True)
                ),
                name="name_is_not_empty",
            ),
        ),
        migrations.AddConstraint(
            model_name="amendment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("event", None), ("name__isnull", False), ("reference", None)),
                    models.Q(("event", None), ("name", None), ("reference__isnull", False)),
                    models.Q(("event__isnull", False), ("name", None), ("reference", None)),
                    _connector="OR",
                ),
                name="amendment_is_of_one_record",
            ),
        ),
        migrations.AddConstraint(
            model_name="amendment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "retract")), fields=("event",), name="retracted_once"
            ),
        ),
        migrations.AddField(
            model_name="supersession",
            name="concept",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="taxonomy.concept"
            ),
        ),
        migrations.AddField(
            model_name="supersession",
            name="superseded",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="taxonomy.operation",
            ),
        ),
        migrations.AddConstraint(
            model_name="operation",
            constraint=models.UniqueConstraint(fields=("event", "position"), name="operations_are_ordered"),
        ),
        migrations.AddConstraint(
            model_name="attribute",
            constraint=models.CheckConstraint(
                condition=models.Q(("end", None), ("end__gt", models.F("start")), _connector="OR"),
                name="attribute_is_not_empty",
            ),
        ),
        migrations.AddConstraint(
            model_name="operationlink",
            constraint=models.UniqueConstraint(
                fields=("source", "target", "kind"), name="operations_linked_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="operationlink",
            constraint=models.CheckConstraint(
                condition=models.Q(("source", models.F("target")), _negated=True),
                name="nothing_causes_itself",
            ),
        ),
        migrations.AddIndex(
            model_name="participant",
            index=models.Index(fields=["concept", "effect"], name="participant_by_concept"),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("concept__isnull", False), ("name", None), ("text", "")),
                    models.Q(
                        ("concept", None),
                        ("effect__in", ["value", "linked"]),
                        ("name__isnull", False),
                        ("text", ""),
                    ),
                    models.Q(
                        ("concept", None),
                        ("effect", "value"),
                        ("name", None),
                        models.Q(("text", ""), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="participant_is_one_thing",
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("effect", "changes"), ("role", "taxon")),
                    models.Q(("effect__in", ["expires", "value", "linked"]), ("role", "before")),
                    models.Q(("effect__in", ["enters", "value", "linked"]), ("role", "after")),
                    _connector="OR",
                ),
                name="participant_effect_fits_role",
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("effect", "expires"), ("is_retracted", False)),
                fields=("concept",),
                name="no_concept_ends_twice",
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_major", True)), fields=("operation",), name="one_major_concept"
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("role", "taxon")), fields=("operation",), name="one_subject"
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                fields=("operation", "concept"), name="concept_takes_part_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="placement",
            constraint=models.CheckConstraint(
                condition=models.Q(("end", None), ("end__gt", models.F("start")), _connector="OR"),
                name="placement_is_not_empty",
            ),
        ),
        migrations.AddConstraint(
            model_name="placement",
            constraint=models.CheckConstraint(
                condition=models.Q(("concept", models.F("parent")), _negated=True), name="not_its_own_parent"
            ),
        ),
        migrations.AddConstraint(
            model_name="placement",
            constraint=models.UniqueConstraint(fields=("concept", "start"), name="one_parent_from_a_day"),
        ),
        migrations.AddConstraint(
            model_name="placement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("end", None)), fields=("concept",), name="one_current_parent"
            ),
        ),
        migrations.AddConstraint(
            model_name="synonymy",
            constraint=models.CheckConstraint(
                condition=models.Q(("end", None), ("end__gt", models.F("start")), _connector="OR"),
                name="synonymy_is_not_empty",
            ),
        ),
        migrations.AddConstraint(
            model_name="synonymy",
            constraint=models.UniqueConstraint(
                fields=("concept", "name", "start"), name="synonym_listed_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="lifespan",
            constraint=models.CheckConstraint(
                condition=models.Q(("end", None), ("end__gte", models.F("start")), _connector="OR"),
                name="lifespan_runs_forward",
            ),
        ),
    ]
