import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("catalogue", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="IndexDay",
            fields=[
                (
                    "index",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="catalogue.index",
                    ),
                ),
                ("day", models.DateField()),
                ("begins_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField()),
                ("basis", models.CharField(max_length=64)),
                ("obstacle", models.TextField(blank=True)),
                ("opening", models.TextField(blank=True)),
                ("opening_digest", models.CharField(blank=True, max_length=64)),
                ("opens_at", models.DateTimeField(null=True)),
                ("closes_at", models.DateTimeField(null=True)),
                ("interval", models.DurationField(null=True)),
                ("decimals", models.PositiveSmallIntegerField(default=0)),
                ("previous_close", models.FloatField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Quote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(choices=[("prices", "Prices"), ("fx", "Fx")], max_length=10)),
                ("series", models.CharField(max_length=200)),
                ("value", models.FloatField()),
                ("at", models.DateTimeField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("kind", "series"), name="quote_once")],
            },
        ),
        migrations.CreateModel(
            name="IndicativeLevel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("at", models.DateTimeField(db_index=True)),
                ("level", models.CharField(max_length=40)),
                ("change", models.FloatField(null=True)),
                ("quoted_at", models.DateTimeField(null=True)),
                ("quoted_weight", models.FloatField()),
                ("is_suspect", models.BooleanField()),
                (
                    "index",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="indicative_levels",
                        to="catalogue.index",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("index", "day", "at"), name="indicative_level_once")],
            },
        ),
    ]
