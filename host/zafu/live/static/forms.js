// A person's form: group, visit, consent and a protocol's questions. Any question may be left out.
import { element } from './dom.js';

const input = (properties) => Object.assign(element('input'), { autocomplete: 'off' }, properties);

function labelled(text, control) {
  const label = element('label', `${text} `);
  label.append(control);
  return label;
}

// A second tap takes an answer back.
function choices(question, key, answers) {
  const isScale = question.kind === 'scale';
  const values = isScale ? Array.from({ length: question.most - question.least + 1 }, (_, i) => question.least + i) : question.choices;
  const [group, row] = [element('fieldset'), element('div', '', `choices ${question.kind}`)];
  const show = () => [...row.children].forEach((button, i) => button.setAttribute('aria-pressed', answers[key] === values[i]));
  row.append(...values.map((value) => Object.assign(element('button', value), {
    type: 'button',
    onclick: () => { answers[key] = answers[key] === value ? null : value; show(); },
  })));
  show();
  const ends = element('div', '', 'row quiet');
  ends.append(...(question.ends ?? []).map((text) => element('span', text)));
  group.append(element('legend', question.text), row, ends);
  return group;
}

function asked(question, when, answers) {
  const key = question.when === 'both' ? `${question.name}_${when}` : question.name;
  const bounds = { min: question.least ?? '', max: question.most ?? '' };
  const made = question.kind !== 'number' ? choices(question, key, answers) : labelled(question.text, input({
    type: 'number', step: 'any', ...bounds, value: answers[key] ?? '',
    oninput: ({ target }) => { answers[key] = target.value === '' ? null : target.valueAsNumber; },
  }));
  made.dataset.question = key;
  return made;
}

export const questionsFor = (questions, when) => questions.filter((one) => [when, 'both'].includes(one.when));

export function questionFields(questions, when, answers) {
  return questionsFor(questions, when).map((question) => asked(question, when, answers));
}

// The fields write straight into `form`.
export function personFields(form) {
  const row = element('div', '', 'row');
  row.append(
    labelled('Group', input({
      className: 'group', maxLength: 40, value: form.group ?? '', placeholder: 'As before',
      oninput: ({ target }) => { form.group = target.value; },
    })),
    labelled('Visit', input({
      className: 'visit', type: 'number', min: 1, max: 9999, value: form.visit ?? '', placeholder: 'The next',
      oninput: ({ target }) => { form.visit = target.valueAsNumber || null; },
    })),
  );
  return row;
}

export function fieldsBefore({ questions, consent }, form) {
  form.answers ??= {};
  const fields = [personFields(form), ...questionFields(questions, 'before', form.answers)];
  if (!consent) return fields;
  const label = element('label', '', 'row consent');
  label.append(input({ type: 'checkbox', checked: Boolean(form.consent), onchange: ({ target }) => { form.consent = target.checked; } }), element('span', consent));
  return [...fields, label];
}
