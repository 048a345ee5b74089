from srgm_flows.settings.trackers import TrackerProject


class JiraProject(TrackerProject):
    @property
    def usual_issue_url(self) -> str:
        return f"{self.url}/browse/{{key}}"
