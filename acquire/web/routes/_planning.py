"""Planning a survey. Nothing is stored until the plan is sent back as a correction."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter, Query

from acquire._json import Json
from acquire.outputs.planning import Guess, Plan
from acquire.web.views import plot_view


def planning_routes() -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Planning"])

    @routes.get("/plan")
    def get_plan(guess: Annotated[Guess, Query()]) -> Json:
        """What `plan --json` prints, with its plots."""
        plan = Plan.of(guess)
        parts = [part for part in (plan.refraction, plan.resistivity) if part]
        return plan.as_json() | {
            "plots": [plot_view(one) for part in parts for one in part.plots()]
        }

    return routes
